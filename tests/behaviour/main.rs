//! What specifications mean, tested through the macro.

mod actions;
mod classic;
mod combinations;
mod demand;
mod depth;
mod effects;
mod entries;
mod files;
mod foreign;
mod functions;
mod lists;
mod moves;
mod order;
mod parallel;
mod pest_bridge;
mod pest_shapes;
mod references;
mod remote;
mod rewriting;
mod rules;
mod sections;
mod shapes;
mod traversals;
mod trees;
mod values;
mod visits;
