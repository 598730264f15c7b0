//! The disk, as the front ends use it. Every file that ponens makes is written by [`write`].

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use ponens_analysis::{Bound, Error, Reached, Source};

use crate::assets;

/// What the system says of `error`, without its number.
pub fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// The error for a file or a folder that cannot be read.
pub fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    Error::Io(format!("cannot read {}: {}", path.display(), reason(error)))
}

/// Reads a file of at most `most` bytes, or standard input for `-`. A built-in example needs no file.
pub fn read(path: &Path, most: u64) -> Result<Source, Error> {
    let (piped, most) = (path == Path::new("-"), most.min(Source::LARGEST));
    let name = if piped { "<stdin>".to_owned() } else { path.display().to_string() };
    let mut bytes = Vec::new();
    let read = match piped {
        true => std::io::stdin().take(most + 1).read_to_end(&mut bytes),
        false => std::fs::File::open(path).and_then(|f| f.take(most + 1).read_to_end(&mut bytes)),
    };
    match (read, assets::example_at(path)) {
        (Ok(length), _) if length as u64 > most => {
            let message = format!("{name} is past the limit of {} MiB of input", most >> 20);
            Err(Error::Limit(Reached::new(message, Bound::Input)))
        }
        (Ok(_), _) => Ok(Source::new(name, bytes)),
        (Err(_), Some(example)) if !path.exists() => Ok(Source::new(name, example)),
        (Err(error), _) => Err(unreadable(Path::new(&name), &error)),
    }
}

/// The files in `folder` and in the folders within it, in order. A file or a folder that is not `wanted`
/// is passed over, and a link to a folder is not followed.
pub fn under(folder: &Path, wanted: &dyn Fn(&Path) -> bool) -> Result<Vec<PathBuf>, Error> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let failed = |error| unreadable(&folder, &error);
        for entry in folder.read_dir().map_err(failed)? {
            let entry = entry.map_err(failed)?;
            let path = entry.path();
            if !wanted(&path) {
                continue;
            } else if entry.file_type().map_err(failed)?.is_dir() {
                folders.push(path);
            } else if path.is_file() {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

/// The error for a file that a command will not overwrite.
pub fn in_the_way(path: &Path) -> Error {
    Error::Io(format!("{} is already there; --force overwrites it", path.display()))
}

/// Writes a whole file or none of it. One that is already there is kept, unless `overwrite`.
pub fn write(path: &Path, contents: &[u8], overwrite: bool) -> Result<(), Error> {
    let write = || {
        let folder = path.parent().filter(|folder| *folder != Path::new(""));
        let folder = folder.unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut file = tempfile::Builder::new().make_in(folder, create)?;
        file.write_all(contents)?;
        let kept = if overwrite { file.persist(path) } else { file.persist_noclobber(path) };
        kept.map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| match path.exists() && !overwrite {
        true => in_the_way(path),
        false => Error::Io(format!("cannot write {}: {}", path.display(), reason(&error))),
    })
}
