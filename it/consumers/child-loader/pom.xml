<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.github.tarfs.it</groupId>
    <artifactId>consumers</artifactId>
    <version>1</version>
  </parent>
  <artifactId>child-loader</artifactId>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <configuration>
          <arguments>
            <argument>-cp</argument>
            <argument>${project.build.outputDirectory}</argument>
            <argument>example.Host</argument>
            <classpath/>
          </arguments>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
