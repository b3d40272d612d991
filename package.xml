<?xml version="1.0" encoding="UTF-8"?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>tolworkbench</name>
  <version>0.1.0</version>
  <description>Tolerance analysis: how much a gap or position varies, and which dimensions are to blame.</description>
  <maintainer email="maintainers@example.invalid">tolworkbench maintainers</maintainer>
  <license file="LICENSE">LGPL-2.1-or-later</license>
  <url type="repository" branch="main">https://example.invalid/tolworkbench</url>
  <url type="readme">https://example.invalid/tolworkbench/README.md</url>
  <icon>icons/workbench.svg</icon>
  <freecadmin>1.0.0</freecadmin>
  <pythonmin>3.11</pythonmin>
  <content>
    <workbench>
      <classname>ToleranceWorkbench</classname>
      <subdirectory>./</subdirectory>
      <depend type="python">numpy</depend>
      <depend type="python">scipy</depend>
      <depend type="python">matplotlib</depend>
      <depend type="python" optional="true">openpyxl</depend>
    </workbench>
  </content>
</package>
