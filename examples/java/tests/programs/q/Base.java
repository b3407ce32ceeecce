package q;

public class Base {
    public static class Open {}
    public static class Open2 {}
    protected static class Kept {}
    private static class Hidden {}
    static class Local {}
    public static void notAType() {}
}
