package q;

public class Holder extends Far { public class Declared {} }
