package dev.terrace.internal.stats;

import java.lang.management.ManagementFactory;
import java.util.function.Supplier;
import javax.cache.CacheException;
import javax.management.InstanceAlreadyExistsException;
import javax.management.InstanceNotFoundException;
import javax.management.JMException;
import javax.management.ListenerNotFoundException;
import javax.management.MBeanServer;
import javax.management.MBeanServerDelegate;
import javax.management.MBeanServerNotification;
import javax.management.Notification;
import javax.management.NotificationListener;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One bean's place in the platform MBean server.
 *
 * <p>Several caches in a JVM can want the same name. The first gets it. The others register with an
 * added {@code instance} key and listen to the server, so that one of them takes the name when it
 * becomes free. The server is the only shared state, so this also works across class loaders.
 */
final class BeanRegistration {
  private static final Logger log = LoggerFactory.getLogger(BeanRegistration.class);

  private final ObjectName wanted;
  // A supplier, because JMX refuses one MXBean object under two names, even for a moment.
  private final Supplier<Object> beans;
  private final NotificationListener listener = (notification, unused) -> claim(notification);
  private @Nullable ObjectName held;

  BeanRegistration(String name, Supplier<Object> beans) {
    this.wanted = objectName(name);
    this.beans = beans;
  }

  /** Registers or unregisters the bean. Callers take turns; only the listener runs beside them. */
  void registered(boolean registered) {
    if (registered) {
      register();
    } else {
      // Outside the lock, since unregistering runs other caches' listeners on this thread.
      ObjectName released = release();
      if (released != null) {
        unregister(released);
      }
    }
  }

  private synchronized void register() {
    if (held != null || tryRegister(wanted)) {
      return;
    }
    int instance = 2;
    while (!tryRegister(objectName(wanted + ",instance=" + instance))) {
      instance++;
    }
    log.warn("Another cache in this JVM has the MBean name {}; this one uses {}", wanted, held);
    try {
      server().addNotificationListener(MBeanServerDelegate.DELEGATE_NAME, listener, null, null);
    } catch (InstanceNotFoundException e) {
      throw new CacheException("The MBean server has no delegate", e);
    }
    // The name may have become free before the listener was in place.
    moveToWantedName();
  }

  private void claim(Notification notification) {
    if (notification instanceof MBeanServerNotification change
        && change.getType().equals(MBeanServerNotification.UNREGISTRATION_NOTIFICATION)
        && change.getMBeanName().equals(wanted)) {
      moveToWantedName();
    }
  }

  private synchronized void moveToWantedName() {
    ObjectName previous = held;
    if (previous != null && !previous.equals(wanted) && tryRegister(wanted)) {
      stopListening();
      unregister(previous);
    }
  }

  private synchronized @Nullable ObjectName release() {
    ObjectName released = held;
    held = null;
    if (released != null && !released.equals(wanted)) {
      stopListening();
    }
    return released;
  }

  private boolean tryRegister(ObjectName name) {
    try {
      server().registerMBean(beans.get(), name);
      held = name;
      return true;
    } catch (InstanceAlreadyExistsException e) {
      return false;
    } catch (JMException e) {
      throw new CacheException("Cannot register the MBean " + name, e);
    }
  }

  private void stopListening() {
    try {
      server().removeNotificationListener(MBeanServerDelegate.DELEGATE_NAME, listener);
    } catch (InstanceNotFoundException | ListenerNotFoundException e) {
      log.debug("The listener for {} was already gone", wanted, e);
    }
  }

  private static void unregister(ObjectName name) {
    try {
      server().unregisterMBean(name);
    } catch (InstanceNotFoundException e) {
      log.debug("The MBean {} was already unregistered", name, e);
    } catch (JMException e) {
      throw new CacheException("Cannot unregister the MBean " + name, e);
    }
  }

  private static ObjectName objectName(String name) {
    try {
      return new ObjectName(name);
    } catch (JMException e) {
      throw new CacheException("Invalid MBean name " + name, e);
    }
  }

  // Not a field: starting the server is slow, and most caches never register a bean.
  private static MBeanServer server() {
    return ManagementFactory.getPlatformMBeanServer();
  }
}
