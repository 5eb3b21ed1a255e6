package dev.terrace.internal.codec;

import com.fasterxml.jackson.annotation.JsonAutoDetect.Visibility;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamWriteConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.jsontype.PolymorphicTypeValidator;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.type.TypeFactory;
import com.fasterxml.jackson.databind.util.LRUMap;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import java.io.IOException;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/**
 * JSON through Jackson, with a class name wherever the declared type leaves the class open. It
 * reads and writes fields, and calls no setter or one-argument constructor unless an annotation
 * asks for it, which keeps stored text from driving arbitrary classes.
 */
final class JsonFormat implements Format {
  private final ObjectWriter writer;
  private final ObjectReader reader;
  private final int maxDepth;

  private JsonFormat(CodecOptions options, ClassFilter filter) {
    maxDepth = options.maxDepth();
    Validator validator = new Validator(options, filter);
    ObjectMapper mapper =
        JsonMapper.builder(factory(maxDepth))
            // The default type cache is shared, and would outlive the application's classes.
            .typeFactory(
                TypeFactory.defaultInstance()
                    .withCache(new LRUMap<>(16, 200))
                    .withClassLoader(options.loader()))
            .addModule(new JavaTimeModule())
            .addModule(new SimpleModule().setDeserializerModifier(new DeclaredTypeCheck(filter)))
            .visibility(PropertyAccessor.ALL, Visibility.NONE)
            .visibility(PropertyAccessor.FIELD, Visibility.ANY)
            .polymorphicTypeValidator(validator)
            .activateDefaultTyping(
                validator, ObjectMapper.DefaultTyping.NON_FINAL, JsonTypeInfo.As.PROPERTY)
            .enable(SerializationFeature.WRITE_DATES_WITH_ZONE_ID)
            .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS)
            .disable(SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
            .disable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
            .disable(DeserializationFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();
    writer = mapper.writerFor(Object.class);
    reader = mapper.readerFor(Object.class);
  }

  /** Returns the interface, so that verifying the caller does not load this class. */
  static Format create(CodecOptions options, ClassFilter filter) {
    return new JsonFormat(options, filter);
  }

  private static JsonFactory factory(int maxDepth) {
    return JsonFactory.builder()
        .streamReadConstraints(
            StreamReadConstraints.builder()
                .maxNestingDepth(maxDepth)
                .maxStringLength(Integer.MAX_VALUE)
                .maxNameLength(Integer.MAX_VALUE)
                .build())
        .streamWriteConstraints(StreamWriteConstraints.builder().maxNestingDepth(maxDepth).build())
        .build();
  }

  @Override
  public byte tag() {
    return 'J';
  }

  @Override
  public void write(Object value, ByteSink out) throws IOException {
    try {
      writer.writeValue(out, value);
    } catch (IOException e) {
      if (e instanceof StreamConstraintsException
          || e.getCause() instanceof StreamConstraintsException) {
        throw new IllegalArgumentException(
            "it is cyclic, or nested deeper than max-depth (" + maxDepth + ")", e);
      }
      throw e;
    }
  }

  @Override
  public @Nullable Object read(byte[] source, int offset, int length, Class<?> type)
      throws IOException {
    return reader.readValue(source, offset, length);
  }

  /** Checks the classes that the text names. */
  @SuppressWarnings("serial") // Never serialized.
  private static final class Validator extends PolymorphicTypeValidator.Base {
    private final CodecOptions options;
    private final ClassFilter filter;

    Validator(CodecOptions options, ClassFilter filter) {
      this.options = options;
      this.filter = filter;
    }

    @Override
    public Validity validateSubClassName(MapperConfig<?> config, JavaType base, String name) {
      // A name may have type arguments, and those are instantiated too.
      for (StringTokenizer names = new StringTokenizer(name, "<>, "); names.hasMoreTokens(); ) {
        filter.check(ClassFilter.find(names.nextToken(), options.loader()));
      }
      return Validity.ALLOWED;
    }

    @Override
    public Validity validateSubType(MapperConfig<?> config, JavaType base, JavaType type) {
      filter.check(type.getRawClass());
      return Validity.ALLOWED;
    }
  }

  /** Checks the classes that the text need not name, because a field declares them. */
  @SuppressWarnings("serial") // Never serialized.
  private static final class DeclaredTypeCheck extends BeanDeserializerModifier {
    private final ClassFilter filter;

    DeclaredTypeCheck(ClassFilter filter) {
      this.filter = filter;
    }

    @Override
    public JsonDeserializer<?> modifyDeserializer(
        DeserializationConfig config, BeanDescription bean, JsonDeserializer<?> deserializer) {
      if (bean.getType().isConcrete() && !bean.getType().isPrimitive()) {
        filter.check(bean.getBeanClass());
      }
      return deserializer;
    }

    @Override
    public JsonDeserializer<?> modifyEnumDeserializer(
        DeserializationConfig config,
        JavaType type,
        BeanDescription bean,
        JsonDeserializer<?> deserializer) {
      filter.check(type.getRawClass());
      return deserializer;
    }
  }
}
