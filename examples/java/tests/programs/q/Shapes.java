package q;

public interface Shapes { class Hidden {} }
