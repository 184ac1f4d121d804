<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.github.tarfs.it</groupId>
    <artifactId>parent</artifactId>
    <version>1</version>
  </parent>
  <artifactId>consumers</artifactId>
  <packaging>pom</packaging>
  <description>Programs that declare tarfs and nothing else, each run in a JVM of its own</description>

  <modules>
    <module>class-path</module>
    <module>module-path</module>
    <module>shaded</module>
    <module>child-loader</module>
  </modules>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-compiler-plugin</artifactId>
          <configuration>
            <!-- Using tarfs must cost no warning, though its optional dependencies are absent. -->
            <compilerArgs>
              <arg>-Xlint:all,-processing</arg>
              <arg>-Werror</arg>
            </compilerArgs>
          </configuration>
        </plugin>
        <plugin>
          <groupId>org.codehaus.mojo</groupId>
          <artifactId>exec-maven-plugin</artifactId>
          <version>3.6.4</version>
          <executions>
            <execution>
              <phase>integration-test</phase>
              <goals>
                <goal>exec</goal>
              </goals>
            </execution>
          </executions>
          <configuration>
            <executable>${java.home}/bin/java</executable>
            <workingDirectory>${project.build.directory}</workingDirectory>
          </configuration>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>
</project>
