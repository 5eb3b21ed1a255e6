package dev.terrace.it.hibernate;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.terrace.fixture.ChildJvm;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;

/** A second JVM that opens one node at a time. All it is told about Terrace is where Redis is. */
final class OtherJvm implements AutoCloseable {
  private static final String CLOSE = "close";
  private static final String REPLY = "reply ";

  private final ChildJvm child;

  OtherJvm(String redisUri) {
    child =
        ChildJvm.of(OtherJvm.class)
            .flags("-XX:+UseSerialGC")
            .property("terrace.redis.uri", redisUri)
            .property("terrace.redis.timeout", "10s")
            .start();
  }

  Node open(Map<String, Object> settings) {
    ask(new HashMap<>(settings));
    return new Node() {
      @Override
      public Answer run(Work work) {
        return (Answer) ask(work);
      }

      @Override
      public void close() {
        ask(CLOSE);
      }
    };
  }

  private Object ask(Object request) {
    child.send(encode(request));
    return decode(child.expect(REPLY));
  }

  @Override
  public void close() {
    child.close();
  }

  @SuppressWarnings("unchecked")
  public static void main(String[] arguments) throws IOException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    LocalNode node = null;
    try {
      for (String line = input.readLine(); line != null; line = input.readLine()) {
        Object request = decode(line);
        Object reply = "done";
        if (request instanceof Work work) {
          reply = node.run(work);
        } else if (request.equals(CLOSE)) {
          node.close();
        } else {
          node = new LocalNode((Map<String, Object>) request);
        }
        System.out.println(REPLY + encode(reply));
      }
    } catch (RuntimeException e) {
      // Exits, so that the parent shows the failure without waiting.
      e.printStackTrace(System.out);
      System.exit(1);
    }
  }

  private static String encode(Object message) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(message);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return Base64.getEncoder().encodeToString(bytes.toByteArray());
  }

  private static Object decode(String line) {
    byte[] bytes = Base64.getDecoder().decode(line);
    try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
      return in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException(e);
    }
  }
}
