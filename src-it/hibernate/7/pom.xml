<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.terrace</groupId>
    <artifactId>terrace-it-hibernate</artifactId>
    <version>1.0.0-SNAPSHOT</version>
  </parent>

  <artifactId>terrace-it-hibernate7</artifactId>
  <name>Terrace under Hibernate 7</name>

  <properties>
    <hibernate.version>7.4.17.Final</hibernate.version>
  </properties>

  <build>
    <testSourceDirectory>../src/test/java</testSourceDirectory>
  </build>
</project>
