package p;

import static p.Loop.*;
import static q.Base.Open;
import static q.Base.notAType;
import q.*;
import q.Holder.*;

public class Outer<T, Shadowed, Open2> extends Base implements Shapes {
    class Shadowed {}
    Shadowed member;
    Open2 parameterBeforeInherited;
    Hidden interfaceWins;
    Kept protectedOne;
    Local notInherited;
    Declared onDemand;

    static class Header<U extends V, V extends Shapes> extends Open {
        V.Hidden throughABound;
    }

    record Pair(Inner first) {
        static class Inner {}
        Pair { class Check {} Check check; }
    }

    enum Mode { ONE { class Own {} Own own; }, TWO }

    <T> void method(T t, int n) {
        Local before;
        class Local extends Base { Local self; Kept inherited; }
        Local after = new Local() { Kept kept; class Deep {} Deep deep; };
        switch (n) {
            case 0: class Declared {} Declared first; break;
            default: Declared second;
        }
        Runnable run = () -> { class T {} T inLambda; };
        var type = q.Base.Open.class;
        p.Outer.Header<Shapes, Shapes> qualified;
    }
}

class Local {}
class notAType { notAType it; }
class Loop extends Far { Open again; }
class Uses { Beyond inheritedThroughTheLoop; }
