package dev.terrace.it.format;

import static dev.terrace.it.Caches.awaitCopy;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.spi.Loaded;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryUpdatedListener;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.BinaryJedisPubSub;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.Transaction;

class MessageBytesTest extends Golden {
  private static final String PEER = "0102030405060708";
  private static final String CHANGES = "ns:0#changes";
  private static final String ON_K = "00000000 000163 03733a6b";
  private static final String NO_BODIES = "00000000 00000000";

  private final BlockingQueue<byte[]> published = new LinkedBlockingQueue<>();
  private BinaryJedisPubSub subscription;
  private Thread subscriber;

  private void subscribe(String channel) {
    published.clear();
    CompletableFuture<Boolean> subscribed = new CompletableFuture<>();
    subscription =
        new BinaryJedisPubSub() {
          @Override
          public void onSubscribe(byte[] from, int count) {
            subscribed.complete(true);
          }

          @Override
          public void onMessage(byte[] from, byte[] message) {
            published.add(message);
          }
        };
    subscriber = new Thread(() -> redis.run(own -> own.subscribe(subscription, text(channel))));
    subscriber.start();
    subscribed.join();
  }

  @AfterEach
  void unsubscribe() throws InterruptedException {
    if (subscriber != null && subscriber.isAlive()) {
      subscription.unsubscribe();
      subscriber.join();
    }
  }

  private static String changes(String type, String sender, int before, String change) {
    return "01" + type + sender + "00" + EPOCH + number(before) + change;
  }

  private void assertPublished(String type, int before, String change) throws InterruptedException {
    assertBytes(published.take(), changes(type, ANY, before, change));
  }

  /** Does what another node's script would. */
  private void publish(String type, int before, String change) {
    try (Transaction together = client.multi()) {
      together.set(text("ns:{-}#head"), bytes(head(before + 1)));
      together.sendCommand(
          Protocol.Command.PUBLISH, text(CHANGES), bytes(changes(type, PEER, before, change)));
      together.exec();
    }
  }

  @Test
  void changesAreWritten() throws InterruptedException {
    subscribe(CHANGES);
    TerraceCache<String, String> cache = cache(null);
    cache.put("k", "v");
    assertPublished("00", 0x0f, "00" + ON_K + NO_BODIES);
    cache.clear();
    assertPublished("00", 0x10, "04 00000000 000163 00" + NO_BODIES);

    client.hset("ns:{-}#peers", "lc", "4102444800000");
    cache.put("k", "v");
    assertPublished("00", 0x11, "01" + ON_K + "00000000 00000007" + V);
    cache.put("k", "w");
    assertPublished("00", 0x12, "02" + ON_K + "00000007 00000007" + V + W);

    client.hset("ns:{-}#peers", "sc", "4102444800000");
    client.hset(text("ns:{-}#peers"), text("readers"), bytes(PEER + YEAR_2100));
    CompletableFuture<Boolean> removed = CompletableFuture.supplyAsync(() -> cache.remove("k"));
    assertPublished("01", 0x13, "03" + ON_K + "00000007 00000000" + W);
    client.publish(text(CHANGES), bytes("01 03" + PEER));
    assertThat(removed.join()).isTrue();
  }

  @Test
  void aRenewalIsWritten() throws InterruptedException {
    set("ns:c:{-}:s:k", "01 01" + GENERATION + number(2) + YEAR_2020 + NEVER + YEAR_2020 + V);
    subscribe(CHANGES);
    cache((key, validator) -> Loaded.of("v"), "adaptive-ttl.min=1h", "adaptive-ttl.max=2h")
        .get("k");

    assertPublished("00", 0x0f, "05" + ON_K + "00000000 00000018" + number(2) + ANY + ANY);
  }

  @Test
  void changesAreRead() {
    set("ns:c:{-}:s:k", eternal(2, YEAR_2020) + V);
    List<String> heard = new CopyOnWriteArrayList<>();
    CacheEntryUpdatedListener<String, String> listener =
        events -> events.forEach(each -> heard.add(each.getOldValue() + ">" + each.getValue()));
    TerraceCache<String, String> cache = cache(null);
    cache.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> listener, null, true, false));
    eventually(() -> client.pubsubNumSub(CHANGES).get(CHANGES) == 1);
    awaitCopy(cache, "k");

    publish("00", 0x0f, "00" + ON_K + NO_BODIES);
    eventually(() -> evictions(cache, "invalidated") == 1);
    awaitCopy(cache, "k");
    publish("00", 0x10, "02" + ON_K + "00000007 00000007" + V + W);
    eventually(() -> heard.equals(List.of("v>w")));
    awaitCopy(cache, "k");
    // A deadline in the past shows that the copy has taken the renewal's.
    publish("00", 0x11, "05" + ON_K + "00000000 00000018" + number(2) + YEAR_2020 + YEAR_2020);
    eventually(() -> cache.get("k") != null && evictions(cache, "expired") == 1);
    awaitCopy(cache, "k");
    publish("00", 0x12, "04 00000000 000163 00" + NO_BODIES);
    eventually(() -> cache.get("k") != null && evictions(cache, "invalidated") == 3);
    assertThat(evictions(cache, "distrusted")).isZero();
  }

  private static long evictions(TerraceCache<String, String> cache, String reason) {
    return cache.statistics().tier("heap").orElseThrow().evictions().get(reason);
  }

  @Test
  void aStrictReaderAcknowledges() throws InterruptedException {
    subscribe("ns:0#acks-" + PEER);
    set("ns:c:{-}:s:k", eternal(2, YEAR_2020) + V);
    awaitCopy(cache(null, "consistency=strict"), "k");
    publish("01", 0x0f, "00" + ON_K + NO_BODIES);

    assertBytes(published.take(), "01 02" + reader() + "00" + EPOCH + number(0x10));
  }

  @Test
  void aStrictReaderSaysFarewell() throws InterruptedException {
    subscribe(CHANGES);
    set("ns:c:{-}:s:k", eternal(2, YEAR_2020) + V);
    TerraceCache<String, String> cache = cache(null, "consistency=strict");
    awaitCopy(cache, "k");
    String reader = reader();
    cache.getCacheManager().close();

    assertBytes(published.take(), "01 03" + reader);
  }

  private String reader() {
    return HexFormat.of().formatHex(client.hget(text("ns:{-}#peers"), text("readers")), 0, 8);
  }
}
