//! `seeds FOLDER TARGET...` writes the seeds of each target into `FOLDER/TARGET`, where libFuzzer can read them.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut arguments = env::args().skip(1);
    let root = PathBuf::from(arguments.next().ok_or_else(|| io::Error::other("usage: seeds FOLDER TARGET..."))?);
    for target in arguments {
        let (folder, seeds) = (root.join(&target), yangtze_fuzz::seeds(&target));
        if seeds.is_empty() {
            return Err(io::Error::other(format!("there are no seeds for {target:?}")));
        }
        fs::create_dir_all(&folder)?;
        seeds.iter().try_for_each(|seed| fs::write(folder.join(&seed.name), &seed.bytes))?;
    }
    Ok(())
}
