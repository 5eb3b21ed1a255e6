package dev.terrace.examples.revalidation;

import dev.terrace.spi.Loaded;
import dev.terrace.spi.RevalidatingLoader;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import javax.cache.integration.CacheLoaderException;
import org.jspecify.annotations.Nullable;

/** Loads a page by its URI, with the ETag as its validator. */
final class HttpLoader implements RevalidatingLoader<URI, String> {
  private final HttpClient client =
      HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

  @Override
  public Loaded<String> load(URI page, @Nullable String etag) {
    HttpRequest.Builder request = HttpRequest.newBuilder(page).timeout(Duration.ofSeconds(30));
    if (etag != null) {
      request.header("If-None-Match", etag);
    }
    HttpResponse<String> response = send(request.build());
    return switch (response.statusCode()) {
      case 200 -> {
        Loaded<String> body = Loaded.of(response.body());
        yield response.headers().firstValue("ETag").map(body::withValidator).orElse(body);
      }
      case 304 -> Loaded.unchanged();
      case 404 -> Loaded.absent();
      default -> throw new CacheLoaderException(page + " answered " + response.statusCode());
    };
  }

  private HttpResponse<String> send(HttpRequest request) {
    try {
      return client.send(request, HttpResponse.BodyHandlers.ofString());
    } catch (IOException e) {
      throw new CacheLoaderException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CacheLoaderException(e);
    }
  }
}
