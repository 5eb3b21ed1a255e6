package dev.terrace;

import dev.terrace.internal.jcache.Managers;
import dev.terrace.internal.store.Clock;
import java.net.URI;
import java.util.Map;
import java.util.Properties;
import javax.cache.configuration.OptionalFeature;
import javax.cache.spi.CachingProvider;
import org.jspecify.annotations.Nullable;

/**
 * Terrace's JCache provider. Instances share no state, so two of them in one JVM are two nodes.
 *
 * <p>A manager's URI names its settings file ({@code file:}, {@code classpath:} or {@code jar:}) or
 * its Redis ({@code redis:}). Any other URI is only a name.
 */
public final class TerraceCachingProvider implements CachingProvider {
  private static final URI DEFAULT_URI = URI.create("terrace");

  private final Managers managers = new Managers(this, Clock.system());

  /** Creates a provider. It starts no thread and opens no connection until a cache needs one. */
  public TerraceCachingProvider() {}

  @Override
  public TerraceCacheManager getCacheManager() {
    return getCacheManager(null, null);
  }

  @Override
  public TerraceCacheManager getCacheManager(@Nullable URI uri, @Nullable ClassLoader classLoader) {
    return open(uri, classLoader, null, Map.of());
  }

  @Override
  public TerraceCacheManager getCacheManager(
      @Nullable URI uri, @Nullable ClassLoader classLoader, @Nullable Properties properties) {
    return open(uri, classLoader, properties, Map.of());
  }

  /**
   * Returns the manager for a URI and a class loader, creating it if need be with settings that win
   * over every other source. As with properties, a manager that is open keeps the settings it has.
   *
   * @param uri null for the default
   * @param classLoader null for the default
   * @param configuration its per-cache settings act as defaults; its JCache part is not used
   * @return the manager
   */
  public TerraceCacheManager getConfiguredCacheManager(
      @Nullable URI uri,
      @Nullable ClassLoader classLoader,
      TerraceConfiguration<?, ?> configuration) {
    return open(uri, classLoader, null, configuration.settings());
  }

  private TerraceCacheManager open(
      @Nullable URI uri,
      @Nullable ClassLoader classLoader,
      @Nullable Properties properties,
      Map<String, String> programmatic) {
    return managers.open(
        orDefault(uri),
        orDefault(classLoader),
        properties == null ? getDefaultProperties() : properties,
        programmatic);
  }

  @Override
  public ClassLoader getDefaultClassLoader() {
    return TerraceCachingProvider.class.getClassLoader();
  }

  @Override
  public URI getDefaultURI() {
    return DEFAULT_URI;
  }

  @Override
  public Properties getDefaultProperties() {
    return new Properties();
  }

  @Override
  public void close() {
    managers.close((uri, loader) -> true);
  }

  @Override
  public void close(@Nullable ClassLoader classLoader) {
    managers.close((uri, loader) -> orDefault(classLoader).equals(loader));
  }

  @Override
  public void close(@Nullable URI uri, @Nullable ClassLoader classLoader) {
    managers.close(
        (each, loader) -> orDefault(uri).equals(each) && orDefault(classLoader).equals(loader));
  }

  @Override
  public boolean isSupported(OptionalFeature feature) {
    return feature == OptionalFeature.STORE_BY_REFERENCE;
  }

  private static URI orDefault(@Nullable URI uri) {
    return uri == null ? DEFAULT_URI : uri;
  }

  private ClassLoader orDefault(@Nullable ClassLoader classLoader) {
    return classLoader == null ? getDefaultClassLoader() : classLoader;
  }
}
