<system xmlns="urn:example:device">
  <hostname>edge1.zrh.example.net</hostname>
  <location>Zürich, hall 2 &lt;rack 14&gt;</location>
  <utc-offset>60</utc-offset>
  <name-server>192.0.2.53</name-server>
  <name-server>2001:db8::53</name-server>
  <user>
    <name>operator</name>
    <uid>1000</uid>
    <permissions>read write reboot</permissions>
    <public-key>AAECAwQFBgcICQoLDA0ODxAREhM=</public-key>
  </user>
  <state>
    <booted>2026-01-12T04:30:00+00:00</booted>
    <clock-drift>-1250</clock-drift>
    <temperature>41</temperature>
  </state>
</system>
<interfaces xmlns="urn:example:device">
  <interface>
    <name>eth0</name>
    <description>Uplink to "core1" (R&amp;D)</description>
    <type xmlns:dev="urn:example:device">dev:ethernet</type>
    <enabled>true</enabled>
    <mtu>9000</mtu>
    <speed>100000</speed>
    <status>up</status>
    <last-change>2026-01-12T04:31:07+00:00</last-change>
    <mac-address>00:00:5e:00:53:01</mac-address>
    <optics>
      <transmit-power>1.5</transmit-power>
      <receive-power>-3.27</receive-power>
    </optics>
    <counters>
      <in>
        <octets>9007199254740993</octets>
        <unicast-packets>7203811945</unicast-packets>
        <multicast-packets>88102</multicast-packets>
        <discards>12</discards>
        <errors>0</errors>
      </in>
      <out>
        <octets>481923374112</octets>
        <unicast-packets>512004871</unicast-packets>
        <multicast-packets>90417</multicast-packets>
        <discards>0</discards>
        <errors>0</errors>
      </out>
    </counters>
    <ipv4 xmlns="urn:example:device:ip">
      <forwarding>true</forwarding>
      <address>
        <ip>198.51.100.1</ip>
        <prefix-length>31</prefix-length>
      </address>
    </ipv4>
    <ipv6 xmlns="urn:example:device:ip">
      <address>
        <ip>2001:db8:0:1::1</ip>
        <prefix-length>64</prefix-length>
      </address>
    </ipv6>
  </interface>
  <interface>
    <name>eth1</name>
    <type xmlns:dev="urn:example:device">dev:ethernet</type>
    <enabled>false</enabled>
    <speed>auto</speed>
    <promiscuous/>
    <status>down</status>
  </interface>
  <interface>
    <name>eth1.20</name>
    <type xmlns:ip="urn:example:device:ip">ip:vlan</type>
    <status>lower-layer-down</status>
    <vlan-id xmlns="urn:example:device:ip">20</vlan-id>
  </interface>
</interfaces>
<routing xmlns="urn:example:device">
  <router-id>192.0.2.1</router-id>
  <table>
    <name>main</name>
    <route>
      <prefix>0.0.0.0/0</prefix>
      <protocol xmlns:dev="urn:example:device">dev:bgp</protocol>
      <preference>20</preference>
      <metric>100</metric>
      <gateway>198.51.100.0</gateway>
      <interface>eth0</interface>
      <tag>64496</tag>
      <tag>64511</tag>
      <packets>511873002</packets>
    </route>
    <route>
      <prefix>2001:db8:0:1::/64</prefix>
      <protocol xmlns:dev="urn:example:device">dev:connected</protocol>
      <preference>0</preference>
      <interface>eth0</interface>
    </route>
    <route>
      <prefix>203.0.113.0/24</prefix>
      <protocol xmlns:dev="urn:example:device">dev:static</protocol>
      <preference>1</preference>
      <discard/>
    </route>
  </table>
</routing>
