<?xml version="1.0" encoding="UTF-8"?>
<persistence xmlns="https://jakarta.ee/xml/ns/persistence" version="3.0">
  <persistence-unit name="library">
    <class>dev.terrace.examples.hibernate.Book</class>
    <properties>
      <property name="hibernate.cache.region.factory_class" value="terrace"/>
      <property name="hibernate.cache.use_query_cache" value="true"/>

      <property name="jakarta.persistence.jdbc.url" value="jdbc:h2:mem:library"/>
      <property name="jakarta.persistence.schema-generation.database.action" value="create"/>
      <property name="hibernate.generate_statistics" value="true"/>
    </properties>
  </persistence-unit>
</persistence>
