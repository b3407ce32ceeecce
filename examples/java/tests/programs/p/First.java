package p;

public class First { class Secret {} }
