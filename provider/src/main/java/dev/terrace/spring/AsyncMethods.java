package dev.terrace.spring;

import static org.springframework.beans.factory.config.BeanDefinition.ROLE_INFRASTRUCTURE;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Role;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.function.SingletonSupplier;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Keeps the writes of asynchronous methods off their callers' threads.
 *
 * <p>Spring reads through {@code retrieve}, but puts and evicts with the blocking methods, on
 * whichever thread completes the method's result: the caller's, or an event loop. Deferring those
 * writes would let the result complete before Redis has them. So this advisor, which sits between
 * Spring's cache interceptor and the method, moves the completion to one of our threads.
 */
@SuppressWarnings("serial")
final class AsyncMethods extends StaticMethodMatcherPointcutAdvisor
    implements SmartInitializingSingleton {
  private static final Set<String> REACTIVE_TYPES =
      Set.of("reactor.core.publisher.Mono", "reactor.core.publisher.Flux");

  /** Apart from the other beans, because Spring creates advisors before it can post-process. */
  @Role(ROLE_INFRASTRUCTURE)
  @ConditionalOnBean(BeanFactoryCacheOperationSourceAdvisor.class)
  static final class Registration {
    private Registration() {}

    @Bean
    @Role(ROLE_INFRASTRUCTURE)
    static AsyncMethods terraceAsyncMethodsAdvisor(BeanFactory beans) {
      return new AsyncMethods(beans);
    }
  }

  private final BeanFactory beans;
  private final Set<Class<?>> advised = ConcurrentHashMap.newKeySet();

  private AsyncMethods(BeanFactory beans) {
    this.beans = beans;
    var threads = SingletonSupplier.of(() -> beans.getBean(CacheThreads.class));
    setAdvice((MethodInterceptor) call -> proceed(call, threads.obtain()::execute));
  }

  @Override
  public boolean matches(Method method, Class<?> targetClass) {
    if (operations(method, targetClass).isEmpty()) {
      return false;
    }
    advised.add(targetClass);
    return true;
  }

  /** Creating a cache waits for Redis, which the first call of such a method must not do. */
  @Override
  public void afterSingletonsInstantiated() {
    CacheManager manager = beans.getBean("cacheManager", CacheManager.class);
    for (Class<?> type : advised) {
      for (Method method : ReflectionUtils.getUniqueDeclaredMethods(type)) {
        for (CacheOperation operation : operations(method, type)) {
          if (operation.getCacheManager().isEmpty() && operation.getCacheResolver().isEmpty()) {
            operation.getCacheNames().forEach(manager::getCache);
          }
        }
      }
    }
  }

  private Collection<CacheOperation> operations(Method method, Class<?> targetClass) {
    Class<?> type = method.getReturnType();
    if (type != CompletableFuture.class && !REACTIVE_TYPES.contains(type.getName())) {
      return List.of();
    }
    CacheOperationSource source = beans.getBean("cacheOperationSource", CacheOperationSource.class);
    Collection<CacheOperation> operations = source.getCacheOperations(method, targetClass);
    return operations == null ? List.of() : operations;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // An interceptor returns it as an Object.
  private static @Nullable Object proceed(MethodInvocation call, Executor executor)
      throws Throwable {
    Object result = call.proceed();
    if (result instanceof CompletableFuture<?> future) {
      return HandOver.of(future, executor);
    }
    return result == null ? null : Reactive.publishOn(result, executor);
  }

  /**
   * Runs {@code whenComplete}, in which Spring writes, on the executor. Merely completing there
   * would not do: the action runs on the caller's thread if the future was done first.
   */
  private static final class HandOver<T> extends CompletableFuture<T> {
    private final Executor executor;

    private HandOver(Executor executor) {
      this.executor = executor;
    }

    static <T> CompletableFuture<T> of(CompletableFuture<T> source, Executor executor) {
      HandOver<T> target = new HandOver<>(executor);
      var unused =
          source.handle(
              (value, failure) ->
                  failure == null ? target.complete(value) : target.completeExceptionally(failure));
      return target;
    }

    @Override
    public CompletableFuture<T> whenComplete(BiConsumer<? super T, ? super Throwable> action) {
      // A put may be followed by an eviction.
      return of(whenCompleteAsync(action, executor), executor);
    }
  }

  /** Loaded only if a method returns one of Reactor's types. */
  private static final class Reactive {
    static Object publishOn(Object publisher, Executor executor) {
      return publisher instanceof Mono<?> mono
          ? mono.publishOn(Schedulers.fromExecutor(executor))
          : ((Flux<?>) publisher).publishOn(Schedulers.fromExecutor(executor));
    }
  }
}
