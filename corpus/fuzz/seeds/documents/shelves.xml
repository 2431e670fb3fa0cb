<l:store xmlns:l="urn:lab" xmlns:m="urn:lab:more">
  <l:shelf>
    <l:id>1</l:id>
    <l:name>one</l:name>
    <l:box><l:row>1</l:row><l:tag>t</l:tag><l:item>x</l:item></l:box>
    <m:id>m</m:id>
  </l:shelf>
  <l:tag>a</l:tag>
  <!-- </l:shelf><l:shelf><l:id>9</l:id> -->
  <l:shelf><l:name><![CDATA[</l:name></l:shelf><l:shelf>]]></l:name><l:id>2</l:id></l:shelf>
  <l:tag l:rank="1">b</l:tag>
  <l:bin><l:shape>m:square</l:shape><l:colour>red</l:colour><l:weight>1</l:weight></l:bin>
  <l:bin xmlns:m="urn:lab"><l:shape>m:square</l:shape><l:colour>red</l:colour><l:weight>1</l:weight></l:bin>
  <bin xmlns="urn:lab"><shape xmlns:x="urn:lab:more">x:oval</shape><colour>green</colour><weight>2.50</weight></bin>
</l:store>
