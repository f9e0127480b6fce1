//! Files as people bring them, with FFmpeg as their maker and their judge.

mod altered;
mod folder;
mod kept;
mod reported;
mod timestamps;
