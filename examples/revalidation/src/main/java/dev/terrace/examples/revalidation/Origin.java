package dev.terrace.examples.revalidation;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;

/** A server on loopback with one page, whose ETag is its revision. */
final class Origin implements AutoCloseable {
  private final HttpServer server;
  private final List<Integer> statuses = new ArrayList<>();
  private int revision = 1;
  private boolean broken;

  Origin() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/news", this::answer);
    server.start();
  }

  URI page() {
    return URI.create("http://localhost:" + server.getAddress().getPort() + "/news");
  }

  synchronized void edit() {
    revision++;
  }

  synchronized void breakDown() {
    broken = true;
  }

  /** The statuses that it has answered with since the last call. */
  synchronized List<Integer> takeStatuses() {
    List<Integer> taken = List.copyOf(statuses);
    statuses.clear();
    return taken;
  }

  private synchronized void answer(HttpExchange exchange) throws IOException {
    String etag = "\"" + revision + "\"";
    boolean known = etag.equals(exchange.getRequestHeaders().getFirst("If-None-Match"));
    int status = broken ? 503 : known ? 304 : 200;
    statuses.add(status);
    try (exchange) {
      exchange.getResponseHeaders().set("ETag", etag);
      exchange.sendResponseHeaders(status, status == 200 ? 0 : -1);
      if (status == 200) {
        exchange.getResponseBody().write(("edition " + revision).getBytes(UTF_8));
      }
    }
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
