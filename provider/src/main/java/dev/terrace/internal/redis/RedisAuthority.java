package dev.terrace.internal.redis;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.terrace.internal.codec.KeyCodec;
import dev.terrace.internal.coherence.SharedAuthority;
import dev.terrace.internal.coherence.Trust;
import dev.terrace.internal.config.CacheSettings;
import dev.terrace.internal.stats.CacheCounters;
import dev.terrace.internal.stats.EvictionReason;
import dev.terrace.internal.stats.TierCounters;
import dev.terrace.internal.store.Announcement;
import dev.terrace.internal.store.Bid;
import dev.terrace.internal.store.Bodies;
import dev.terrace.internal.store.Change;
import dev.terrace.internal.store.Claim;
import dev.terrace.internal.store.Clock;
import dev.terrace.internal.store.Entry;
import dev.terrace.internal.store.Guard;
import dev.terrace.internal.store.Iterators;
import dev.terrace.internal.store.Key;
import dev.terrace.internal.store.Outcome;
import dev.terrace.internal.store.Read;
import dev.terrace.internal.store.UnavailableException;
import dev.terrace.internal.store.Waits;
import dev.terrace.internal.store.Write;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** One cache's entries in Redis. Values are encoded and decoded on the caller's thread. */
final class RedisAuthority implements SharedAuthority {
  /** With less left than this, an extension cannot wait for the next batch. */
  private static final long URGENT = MILLISECONDS.toNanos(250);

  /** Rounding can make an unchanged deadline look this much earlier. */
  private static final long ROUNDING = MILLISECONDS.toNanos(5);

  private static final int COUNTED_PAGES = 4;
  private static final byte[] NO_BODY = new byte[0];

  private final RedisNode node;
  private final String name;
  private final CacheSettings settings;
  private final boolean strict;
  private final long grace;
  private final List<byte[]> records = new ArrayList<>();
  private final List<Trust> trust = new ArrayList<>();
  private final Function<Write, byte[]> encoder;
  private final Decoder decoder;
  private final StrictWait strictWait;
  private final CacheCounters cacheCounters;
  private final TierCounters counters;

  /** Own writes whose listeners wait for them to come back in the stream, by serial. */
  private final Map<Integer, Announcement> echoes = new ConcurrentHashMap<>();

  private final AtomicInteger serials = new AtomicInteger();
  private volatile Runnable onRecovery = () -> {};
  private @Nullable Observer observer;
  private @Nullable Touches touches;

  RedisAuthority(
      RedisNode node,
      String cacheName,
      CacheSettings settings,
      Bodies bodies,
      CacheCounters cacheCounters,
      TierCounters counters) {
    this.node = node;
    this.name = Layout.escape(cacheName);
    this.settings = settings;
    this.strict = settings.consistency() == CacheSettings.Consistency.STRICT;
    this.cacheCounters = cacheCounters;
    this.counters = counters;
    for (Partition partition : node.partitions) {
      records.add(node.layout.record(name, partition.index));
      trust.add(new Trust(partition.stream, strict, settings.maxStaleness().toNanos()));
    }
    this.grace = settings.freshness().grace().toNanos();
    this.encoder = write -> bodies.encode(write.key(), write.notes(), write.value());
    this.decoder = new Decoder(cacheName, bodies, trust, grace, node.clock, counters);
    this.strictWait = new StrictWait(node, cacheName, strict, cacheCounters);
  }

  @Override
  public void attach(Observer observer) {
    this.observer = observer;
    this.touches = new Touches(node, this::addressOf, observer, grace);
    cacheCounters.gauge("pending-touches", touches::size);
    node.register(name, this, settings);
    if (strict) {
      node.interests.readsStrictly(name, true);
      node.endReadLeases();
      node.publishInterests();
    }
  }

  private Observer observer() {
    return requireNonNull(observer);
  }

  private Touches touches() {
    return requireNonNull(touches);
  }

  private Address addressOf(Object id) {
    byte[] keyName = KeyCodec.nameOf(id);
    int partition = node.layout.partitionOf(keyName);
    return new Address(partition, records.get(partition), keyName);
  }

  private <T> T roundTrip(Supplier<T> exchange) {
    long start = System.nanoTime();
    try {
      T result = exchange.get();
      counters.roundTrip(System.nanoTime() - start);
      return result;
    } catch (UnavailableException e) {
      counters.error();
      throw e;
    }
  }

  private List<Reply> call(List<Op> ops) {
    List<Reply> replies = roundTrip(() -> node.dispatcher.call(ops));
    if (replies.stream().anyMatch(Reply::beganGeneration)) {
      // The record may have been evicted, or be from an epoch whose entries are still there.
      node.sweeper.request();
    }
    return replies;
  }

  @Override
  public List<Read> read(List<Key> keys) {
    if (keys.stream().allMatch(key -> key.known() == null)) {
      return read(keys.stream().map(Key::id).toList(), false);
    }
    List<Reply> replies =
        call(keys.stream().map(key -> Op.fetch(addressOf(key.id()), key.known())).toList());
    List<Read> reads = new ArrayList<>(keys.size());
    for (int i = 0; i < keys.size(); i++) {
      reads.add(decoder.read(keys.get(i), replies.get(i)));
    }
    return reads;
  }

  private List<Read> read(List<Object> ids, boolean withKeys) {
    List<Address> addresses = ids.stream().map(this::addressOf).toList();
    List<Dispatcher.Fetched> fetched = roundTrip(() -> node.dispatcher.fetch(addresses));
    List<Read> reads = new ArrayList<>(ids.size());
    for (int i = 0; i < ids.size(); i++) {
      reads.add(decoder.read(ids.get(i), fetched.get(i), withKeys));
    }
    return reads;
  }

  @Override
  public void prepare(Write write) {
    write.encoded(encoder);
  }

  @Override
  public List<Outcome> write(List<Write> writes) {
    List<Op> ops = new ArrayList<>(writes.size());
    List<Integer> awaited = new ArrayList<>();
    try {
      for (Write write : writes) {
        int serial = 0;
        Announcement announcement = write.announcement();
        if (announcement != null) {
          serial = serials.incrementAndGet() | Integer.MIN_VALUE;
          echoes.put(serial, announcement);
          awaited.add(serial);
        }
        byte[] body = write.isRemove() || write.renewed() != null ? null : write.encoded(encoder);
        ops.add(Op.write(addressOf(write.id()), write, body, serial));
      }
      List<Reply> replies = call(ops);
      List<Outcome> outcomes = new ArrayList<>(writes.size());
      for (int i = 0; i < writes.size(); i++) {
        outcomes.add(outcomeOf(writes.get(i), replies.get(i)));
      }
      awaitOthers(writes, replies, outcomes);
      if (settings.onFailure() == CacheSettings.OnFailure.FAIL
          && replies.stream().anyMatch(reply -> reply.status() == Reply.FULL)) {
        throw new CacheException(
            "Redis is at maxmemory: it removed the old value and refused the new one");
      }
      return outcomes;
    } finally {
      awaited.forEach(echoes::remove);
    }
  }

  private Outcome outcomeOf(Write write, Reply reply) {
    if (write.guard() instanceof Guard.Claimed guard) {
      ((Leases.Lease) guard.claim()).committed();
    }
    switch (reply.status()) {
      case Reply.DONE -> {
        if (reply.isLive() && write.renewed() == null) {
          counters.put();
        }
      }
      // To this node it is as if Redis had evicted the value at once.
      case Reply.FULL -> counters.error();
      case Reply.CONFLICT -> {
        return Outcome.rejected(Outcome.Status.CONFLICT);
      }
      case Reply.OVERTAKEN -> {
        return Outcome.rejected(Outcome.Status.OVERTAKEN);
      }
      default -> {
        return Outcome.rejected(Outcome.Status.LAPSED);
      }
    }
    return new Outcome(Outcome.Status.APPLIED, reply.existed(), decoder.written(write, reply));
  }

  /** Waits for strict readers, and for the writes to take their place among the key's events. */
  private void awaitOthers(List<Write> writes, List<Reply> replies, List<Outcome> outcomes) {
    List<Integer> slow = new ArrayList<>();
    for (int i = 0; i < writes.size(); i++) {
      Write write = writes.get(i);
      if (outcomes.get(i).isApplied()
          && (write.announcement() != null || waitsForReaders(write, replies.get(i)))) {
        observer().superseded(write.id(), replies.get(i).position());
        slow.add(i);
      } else if (outcomes.get(i).status() == Outcome.Status.OVERTAKEN && !write.isLoaded()) {
        awaitReaders(replies.get(i));
      }
    }
    long echoDeadline = System.nanoTime() + (node.isSubscribed() ? node.timeout : 0);
    for (int i : slow) {
      Write write = writes.get(i);
      Reply reply = replies.get(i);
      Announcement announcement = write.announcement();
      Change.Kind kind = Change.Kind.of(reply.existed(), !write.hasValue(), reply.isLive());
      if (announcement != null
          && kind != null
          && !Waits.await(announcement.queued(), echoDeadline - System.nanoTime())) {
        byte[] oldBody = Arrays.copyOfRange(reply.bytes(), Reply.LENGTH, reply.bytes().length);
        byte[] newBody = write.hasValue() ? write.encoded(encoder) : NO_BODY;
        announcement.make(decoder.change(kind, write.id(), oldBody, newBody));
      }
      if (waitsForReaders(write, reply)) {
        strictWait.await(reply);
      }
    }
  }

  private boolean waitsForReaders(Write write, Reply reply) {
    boolean replaces = write.renewed() == null && (!write.isLoaded() || reply.existed());
    return replaces && strictWait.isNeeded(reply);
  }

  @Override
  public List<Bid> claim(List<Key> keys, Claim.Purpose purpose, long waitedFor) {
    long token = Leases.newToken();
    List<Address> addresses = keys.stream().map(key -> addressOf(key.id())).toList();
    List<Op> ops = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      ops.add(Op.claim(addresses.get(i), keys.get(i).known(), purpose, token, waitedFor));
    }
    List<Reply> replies = call(ops);
    // Nothing is renewed until all is decoded, so a failure here leaves only leases that lapse.
    List<Supplier<Bid>> bids = new ArrayList<>();
    for (int i = 0; i < keys.size(); i++) {
      Reply reply = replies.get(i);
      Key key = keys.get(i);
      Address address = addresses.get(i);
      if (reply.status() == Reply.BUSY) {
        bids.add(() -> new Bid.Busy(reply.number()));
        continue;
      }
      Read read = decoder.read(key, reply);
      if (reply.status() == Reply.DONE) {
        bids.add(
            () ->
                new Bid.Granted(
                    node.leases.granted(address, token, reply.deadline()),
                    read,
                    (int) reply.limit()));
      } else if (reply.existed() && read.entry() == null) {
        discard(key, address, requireNonNull(EntryHeader.of(reply.bytes(), Reply.LENGTH)));
        bids.add(() -> new Bid.Busy(0));
      } else {
        bids.add(() -> new Bid.Needless(read));
      }
    }
    return bids.stream().map(Supplier::get).toList();
  }

  /** Removes an entry that does not decode, which would otherwise keep the loader from running. */
  private void discard(Key key, Address address, EntryHeader header) {
    Write remove = Write.remove(key);
    remove.guard(new Guard.Version(header.version(), null));
    call(List.of(Op.write(address, remove, null, 0)));
  }

  @Override
  public void touch(Object id, Entry entry, long wanted) {
    long now = node.clock.now();
    long deadline = Math.min(wanted, entry.limit());
    boolean cut = deadline <= now || deadline < entry.deadline() - ROUNDING;
    if (!cut && deadline <= entry.deadline()) {
      return;
    }
    if (!cut && entry.deadline() - now > URGENT) {
      touches().add(id, entry, deadline, now);
      return;
    }
    touches().discard(id);
    long lifetime = deadline == Clock.NEVER ? deadline : deadline - now;
    Reply reply =
        call(List.of(Op.touch(addressOf(id), entry.version(), lifetime, grace, cut))).get(0);
    if (!cut) {
      touches().confirm(id, entry.version(), reply);
      return;
    }
    entry.moveDeadline(deadline);
    if (reply.status() == Reply.DONE) {
      observer().superseded(id, reply.position());
      awaitReaders(reply);
    }
  }

  private void awaitReaders(Reply reply) {
    if (strictWait.isNeeded(reply)) {
      strictWait.await(reply);
    }
  }

  @Override
  public void clear() {
    clear(false);
  }

  @Override
  public long clearUnheard(boolean count) {
    Set<Object> live = new HashSet<>();
    Scan scan = new Scan(node, name);
    for (int page = 0; count && page < COUNTED_PAGES && scan.hasNext(); page++) {
      node.sweeper.sweep(scan.next()).forEach(key -> live.add(KeyCodec.idOfName(key.keyName())));
    }
    return clear(true) ? live.size() : -1;
  }

  private boolean clear(boolean unlessListened) {
    List<Op> ops = new ArrayList<>();
    for (int partition = 0; partition < records.size(); partition++) {
      ops.add(Op.clear(partition, records.get(partition), unlessListened));
    }
    List<Reply> cleared = call(ops).stream().filter(reply -> reply.status() == Reply.DONE).toList();
    cleared.forEach(reply -> trust.get(reply.moment().partition()).cleared(reply.position()));
    node.sweeper.request();
    cleared.forEach(this::awaitReaders);
    return cleared.size() == ops.size();
  }

  @Override
  public Iterator<Map.Entry<Object, Entry>> entries() {
    return entries(new Scan(node, name), List.of());
  }

  @Override
  public Iterator<Map.Entry<Object, Entry>> entries(List<Object> ids) {
    return entries(null, ids);
  }

  private Iterator<Map.Entry<Object, Entry>> entries(@Nullable Scan scan, List<Object> listed) {
    Set<Object> seen = new HashSet<>();
    Deque<Object> unread = new ArrayDeque<>(listed);
    Deque<Map.Entry<Object, Entry>> ready = new ArrayDeque<>();
    return Iterators.generate(
        () -> {
          while (ready.isEmpty() && (!unread.isEmpty() || (scan != null && scan.hasNext()))) {
            if (unread.isEmpty() && scan != null) {
              scan.next().stream()
                  .map(key -> KeyCodec.idOfName(key.keyName()))
                  .filter(seen::add)
                  .forEach(unread::add);
            }
            List<Object> ids = new ArrayList<>();
            while (ids.size() < 100 && !unread.isEmpty()) {
              ids.add(unread.remove());
            }
            List<Read> reads = ids.isEmpty() ? List.of() : read(ids, true);
            for (int i = 0; i < ids.size(); i++) {
              Entry entry = reads.get(i).entry();
              if (entry != null) {
                ready.add(Map.entry(ids.get(i), entry));
              }
            }
          }
          return ready.poll();
        });
  }

  @Override
  public void listen(boolean wanted) {
    node.interests.listens(name, wanted);
    if (wanted) {
      node.publishInterests();
    }
  }

  @Override
  public void maintain() {
    // Redis expires its own entries.
  }

  @Override
  public void close() {
    try {
      Waits.await(touches().flush(), node.timeout);
    } finally {
      node.inbox.caches().remove(name, this);
      node.interests.listens(name, false);
      node.interests.readsStrictly(name, false);
    }
  }

  @Override
  public boolean isReachable(Object id) {
    return node.partitions.get(records.size() == 1 ? 0 : addressOf(id).partition()).isUp();
  }

  @Override
  public boolean isReachable() {
    return node.health.problem() == null;
  }

  @Override
  public UnavailableException outage() {
    return Partition.unavailable(
        Objects.requireNonNullElse(node.health.problem(), "it has only just come back"));
  }

  @Override
  public void onRecovery(Runnable action) {
    onRecovery = action;
  }

  // The rest is called on the I/O thread.

  void tick(long now) {
    touches().flushIfDue(now);
  }

  void invalidate(Message.Item item, int partition, long position, boolean own) {
    if (item.kind() == Message.Kind.CLEARED) {
      trust.get(partition).cleared(position);
      observer().disowned(EvictionReason.INVALIDATED);
    } else if (item.kind() == Message.Kind.RENEWED) {
      renewed(item, node.partitions.get(partition).time());
    } else if (own) {
      observer().superseded(KeyCodec.idOfName(item.keyName()), position);
    } else {
      observer().invalidated(KeyCodec.idOfName(item.keyName()), position);
    }
  }

  private void renewed(Message.Item item, @Nullable RedisTime time) {
    if (time != null && item.newBody().length >= 3 * Long.BYTES) {
      ByteBuffer in = ByteBuffer.wrap(item.newBody());
      long version = in.getLong();
      long deadline = time.deadlineOf(in.getLong());
      observer()
          .renewed(
              KeyCodec.idOfName(item.keyName()), version, time.deadlineOf(in.getLong()), deadline);
    }
  }

  void announce(Message.Item item, boolean own) {
    Change.Kind kind =
        switch (item.kind()) {
          case CREATED -> Change.Kind.CREATED;
          case UPDATED -> Change.Kind.UPDATED;
          case REMOVED -> Change.Kind.REMOVED;
          case INVALIDATED, CLEARED, RENEWED -> null;
        };
    if (kind == null) {
      return;
    }
    Change change =
        decoder.change(kind, KeyCodec.idOfName(item.keyName()), item.oldBody(), item.newBody());
    Announcement awaited = own ? echoes.get(item.serial()) : null;
    if (awaited != null) {
      awaited.make(change);
    } else if (!own) {
      observer().announce(change);
    }
  }

  void lostChanges() {
    observer().disowned(EvictionReason.DISTRUSTED);
  }

  void recovered() {
    onRecovery.run();
  }
}
