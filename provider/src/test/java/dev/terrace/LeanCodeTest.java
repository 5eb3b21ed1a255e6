package dev.terrace;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaAnnotation;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Under {@code internal}, nothing is unused, and nothing is public that its package alone uses. */
class LeanCodeTest {
  /** Reached by reflection, by relocation, or from outside the JVM. */
  private static final Set<String> CALLED_BY_NAME =
      Set.of("TerraceCacheMXBean", "TierView", "Main", "SettingsWarnings", "Loggers");

  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .importUrl(TerraceCache.class.getProtectionDomain().getCodeSource().getLocation());

  private static Stream<JavaClass> internalTypes() {
    return PRODUCT.stream()
        .filter(type -> type.getPackageName().startsWith("dev.terrace.internal."))
        .filter(type -> !CALLED_BY_NAME.contains(type.getSimpleName()));
  }

  /** What the language asks of records, enums and implementations is left out. */
  private static Stream<JavaCodeUnit> declaredMethods() {
    return internalTypes()
        .<JavaCodeUnit>flatMap(type -> type.getMethods().stream())
        .filter(method -> !method.getModifiers().contains(JavaModifier.SYNTHETIC))
        .filter(method -> method.getAnnotations().stream().noneMatch(LeanCodeTest::isPicoclis))
        .filter(method -> !overrides(method) && !isImplied(method));
  }

  private static boolean isPicoclis(JavaAnnotation<?> annotation) {
    return annotation.getRawType().getPackageName().equals("picocli");
  }

  private static boolean overrides(JavaCodeUnit method) {
    return method.getOwner().getAllClassesSelfIsAssignableTo().stream()
        .filter(type -> !type.equals(method.getOwner()))
        .flatMap(type -> type.getMethods().stream())
        .anyMatch(
            other ->
                other.getName().equals(method.getName())
                    && other.getParameters().size() == method.getParameters().size());
  }

  private static boolean isImplied(JavaCodeUnit method) {
    JavaClass owner = method.getOwner();
    return (owner.isRecord() && owner.tryGetField(method.getName()).isPresent())
        || (owner.isEnum() && method.getName().matches("values|valueOf"))
        || method.getName().matches("readResolve|writeReplace|readObject|writeObject");
  }

  private static boolean isPublic(HasModifiers member) {
    return member.getModifiers().contains(JavaModifier.PUBLIC);
  }

  private static boolean isOutside(JavaClass user, JavaClass used) {
    return !user.getPackageName().equals(used.getPackageName());
  }

  @Test
  void everyMethodIsCalled() {
    List<String> unused =
        declaredMethods()
            .filter(method -> method.getAccessesToSelf().isEmpty())
            .map(JavaCodeUnit::getFullName)
            .sorted()
            .toList();
    assertThat(unused).isEmpty();
  }

  @Test
  void everyPublicTypeIsUsedByAnotherPackage() {
    List<String> needless =
        internalTypes()
            .filter(type -> isPublic(type) && type.isTopLevelClass())
            .filter(
                type ->
                    PRODUCT.stream()
                        .filter(
                            part ->
                                part.equals(type)
                                    || part.getName().startsWith(type.getName() + "$"))
                        .flatMap(part -> part.getDirectDependenciesToSelf().stream())
                        .noneMatch(use -> isOutside(use.getOriginClass(), type)))
            .map(JavaClass::getName)
            .sorted()
            .toList();
    assertThat(needless).isEmpty();
  }

  @Test
  void everyPublicMethodIsCalledByAnotherPackage() {
    List<String> needless =
        declaredMethods()
            .filter(method -> isPublic(method) && !method.getOwner().isInterface())
            .filter(
                method ->
                    method.getAccessesToSelf().stream()
                        .noneMatch(call -> isOutside(call.getOriginOwner(), method.getOwner())))
            .map(JavaCodeUnit::getFullName)
            .sorted()
            .toList();
    assertThat(needless).isEmpty();
  }
}
