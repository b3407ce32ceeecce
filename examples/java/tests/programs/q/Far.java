package q;

public class Far { public static class Beyond {} }
