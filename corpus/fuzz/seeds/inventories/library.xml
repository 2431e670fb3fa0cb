<yang-library xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-library"><module-set>
<module><name>pump</name><revision>2024-05-01</revision><namespace><![CDATA[urn]]>&#58;pump</namespace><feature>boost</feature>
<deviation>pump-dev</deviation><submodule><name>valve</name></submodule></module>
<import-only-module><name>units</name><revision/></import-only-module></module-set></yang-library>
