//! Seeded simulation straight from the network.
