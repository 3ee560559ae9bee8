//! The files being written. Blocks are rendered in parallel and written in order.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::PathBuf,
};

use anyhow::{Context, Result};
use flate2::{Compression, write::GzEncoder};
use rayon::prelude::*;

use super::text::Text;
use crate::{
    formats::view::{BlockView, ColumnView, ModelView, RowView},
    monitor::Cancellation,
};

/// Small blocks are rendered together, about this many columns and rows at a time.
const CHUNK_SIZE: usize = 8_000;
/// Bounds the memory in flight, however many cores there are.
const MOST_CHUNKS_AT_ONCE: usize = 32;

/// Hands out a model's files in order, and removes them again unless all were finished.
pub struct ModelFiles {
    paths: Vec<PathBuf>,
    created: usize,
    gzip: bool,
    cancellation: Cancellation,
}

impl ModelFiles {
    pub fn new(paths: Vec<PathBuf>, gzip: bool, cancellation: Cancellation) -> Self {
        Self {
            paths,
            created: 0,
            gzip,
            cancellation,
        }
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Creates the next of the files, and has `fill` write it.
    pub fn write_next(&mut self, fill: impl FnOnce(&mut Sink) -> Result<()>) -> Result<()> {
        let path = &self.paths[self.created];
        let failure = || format!("{}: can't be written", path.display());
        let file = BufWriter::new(File::create(path).with_context(failure)?);
        self.created += 1;
        let stream = if self.gzip {
            Stream::Gzip(Box::new(GzEncoder::new(file, Compression::fast())))
        } else {
            Stream::Plain(file)
        };
        let mut sink = Sink {
            stream,
            cancellation: self.cancellation.clone(),
        };
        fill(&mut sink).with_context(failure)?;
        sink.finish().with_context(failure)
    }

    /// Keeps the files on disk, and returns their paths.
    pub fn keep(mut self) -> Vec<PathBuf> {
        std::mem::take(&mut self.paths)
    }
}

impl Drop for ModelFiles {
    fn drop(&mut self) {
        for path in self.paths.iter().take(self.created).filter(|path| path.is_file()) {
            // The error that brought us here is the one to report.
            fs::remove_file(path).ok();
        }
    }
}

enum Stream {
    Plain(BufWriter<File>),
    Gzip(Box<GzEncoder<BufWriter<File>>>),
}

/// One open file.
pub struct Sink {
    stream: Stream,
    pub cancellation: Cancellation,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.stream {
            Stream::Plain(file) => file.write(bytes),
            Stream::Gzip(encoder) => encoder.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match &mut self.stream {
            Stream::Plain(file) => file.flush(),
            Stream::Gzip(encoder) => encoder.flush(),
        }
    }
}

impl Sink {
    fn finish(self) -> io::Result<()> {
        match self.stream {
            Stream::Plain(mut file) => file.flush(),
            Stream::Gzip(encoder) => encoder.finish()?.flush(),
        }
    }

    pub fn put(&mut self, text: &str) -> Result<()> {
        Ok(self.write_all(text.as_bytes())?)
    }

    pub fn text(&mut self, render: impl FnOnce(&mut Text)) -> Result<()> {
        let mut text = Text::default();
        render(&mut text);
        Ok(self.write_all(&text.bytes)?)
    }

    /// Renders every row of the model.
    pub fn rows(&mut self, view: &ModelView, render: impl Fn(&mut Text, RowView) + Sync) -> Result<()> {
        self.text(|text| {
            for row in view.core_rows() {
                render(text, row);
            }
        })?;
        self.blocks(view, |text, _, block| block.each_row(|row| render(text, row)))
    }

    /// Renders every column of the model.
    pub fn columns(&mut self, view: &ModelView, render: impl Fn(&mut Text, ColumnView) + Sync) -> Result<()> {
        self.text(|text| {
            for column in view.core_columns() {
                render(text, column);
            }
        })?;
        self.block_columns(view, render)
    }

    /// Renders the columns of every block.
    pub fn block_columns(&mut self, view: &ModelView, render: impl Fn(&mut Text, ColumnView) + Sync) -> Result<()> {
        self.blocks(view, |text, _, block| {
            for column in block.columns() {
                render(text, column);
            }
        })
    }

    /// Renders each block, given with its index. One batch of chunks is written while the next is rendered.
    pub fn blocks(&mut self, view: &ModelView, render: impl Fn(&mut Text, usize, &BlockView) + Sync) -> Result<()> {
        let blocks = view.model.block_count;
        // Chunks don't depend on the thread count, so neither does a compressed file.
        let block_size = view.layout.columns.len() + view.rows_per_block + 1;
        let blocks_per_chunk = (CHUNK_SIZE / block_size).max(1);
        let render_chunk = |text: &mut Text, chunk: usize| {
            for index in (chunk * blocks_per_chunk..blocks).take(blocks_per_chunk) {
                render(text, index, &view.block(index));
            }
        };
        if blocks <= blocks_per_chunk {
            return self.text(|text| render_chunk(text, 0));
        }
        let chunks_per_batch = (3 * rayon::current_num_threads()).min(MOST_CHUNKS_AT_ONCE);
        let mut rendered = vec![Text::default(); chunks_per_batch];
        let mut rendering = vec![Text::default(); chunks_per_batch];
        for first_chunk in (0..blocks.div_ceil(blocks_per_chunk)).step_by(chunks_per_batch) {
            self.cancellation.check()?;
            let (written, ()) = rayon::join(
                || self.write_batch(&rendered),
                || render_batch(&mut rendering, first_chunk, &render_chunk),
            );
            written?;
            std::mem::swap(&mut rendered, &mut rendering);
        }
        Ok(self.write_batch(&rendered)?)
    }

    fn write_batch(&mut self, batch: &[Text]) -> io::Result<()> {
        for text in batch {
            self.write_all(&text.bytes)?;
        }
        Ok(())
    }
}

/// Renders a chunk into each text of the batch, in parallel.
fn render_batch(batch: &mut [Text], first_chunk: usize, render_chunk: &(impl Fn(&mut Text, usize) + Sync)) {
    let slots = batch.par_iter_mut().enumerate().with_max_len(1);
    slots.for_each(|(offset, slot)| {
        // Neighbouring slots share a cache line, so each is filled away from the others.
        let mut text = std::mem::take(slot);
        text.bytes.clear();
        render_chunk(&mut text, first_chunk + offset);
        *slot = text;
    });
}
