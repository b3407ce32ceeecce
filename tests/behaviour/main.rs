//! What specifications mean, tested through the macro.

mod actions;
mod classic;
mod depth;
mod effects;
mod lists;
mod moves;
mod order;
mod parallel;
mod pest_bridge;
mod references;
mod remote;
mod rules;
mod sections;
mod shapes;
mod traversals;
mod trees;
