<hello><capabilities><capability>urn:pump?module=pump&amp;revision=2024-05-01&amp;features=boost&amp;deviations=pump-dev</capability></capabilities></hello>]]>]]>
