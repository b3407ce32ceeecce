package q;

public class Between extends p.First {}
