package p;

public class Back extends q.Between {
    Secret fromThePackage;
}

class Secret {}
