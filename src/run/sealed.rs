//! The envelope of saved state: a JSON object with its format, its version and a checksum.
//!
//! The checksum is the CRC-32 of the object without it, written compactly with its keys in order.
//! So it survives any change of layout, and no change of content.

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::io::{self, BufRead, BufReader, Read};

#[derive(Clone, Copy)]
pub struct Format {
    /// What users call such an object.
    pub noun: &'static str,
    /// The latest.
    pub version: u64,
}

impl Format {
    fn name(self) -> String {
        format!("nthdigit-{}", self.noun)
    }

    /// `content`, which must serialise as an object, as one line. `version` is the first that can
    /// hold it, so that earlier releases open all that they can.
    pub fn seal(self, content: &impl Serialize, version: u64) -> Result<String> {
        let mut object = serde_json::to_value(content)?;
        object["format"] = self.name().into();
        object["version"] = version.into();
        object["checksum"] = checksum(&mut object).into();
        Ok(object.to_string() + "\n")
    }

    /// The content of a line that is just as [`Self::seal`] wrote it, and else None. The checksum is its
    /// first field, so the rest can be summed as it stands. That is several times as fast as `open`.
    pub fn open_unchanged<T: DeserializeOwned>(self, line: &[u8]) -> Option<T> {
        let (stated, rest) =
            line.trim_ascii_end().strip_prefix(br#"{"checksum":""#)?.split_at_checked(10)?;
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(b"{");
        checksum.update(rest);
        let is_ours = rest.starts_with(format!(r#""format":"{}","#, self.name()).as_bytes());
        let is_known = matches!(rest, [.., b':', last, b'}'] if u64::from(last.wrapping_sub(b'0')) <= self.version);
        let is_whole = stated == format!(r#"{:08x}","#, checksum.finalize()).as_bytes();
        (is_ours && is_known && is_whole).then(|| serde_json::from_slice(line).ok())?
    }

    pub fn open<T: DeserializeOwned>(self, mut object: Value) -> Result<T> {
        let noun = self.noun;
        ensure!(object["format"] == self.name(), "this is not a {noun} of nthdigit");
        if let Some(version) = object["version"].as_u64().filter(|&version| version > self.version)
        {
            bail!(
                "this {noun} has format version {version}, which needs a later release of nthdigit"
            );
        }
        let stated = object.as_object_mut().and_then(|fields| fields.remove("checksum"));
        ensure!(
            stated == Some(checksum(&mut object).into()),
            "this {noun} is damaged: its checksum is wrong"
        );
        serde_json::from_value(object).with_context(|| format!("this {noun} is damaged"))
    }
}

fn checksum(object: &mut Value) -> String {
    object.sort_all_objects();
    format!("{:08x}", crc32fast::hash(object.to_string().as_bytes()))
}

/// The bytes of a file as UTF-8, following any byte-order mark that a shell or editor gave it.
pub fn decoded<'a>(reader: impl Read + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    // The decoder waits for three bytes, which would stall a short first line typed at a terminal.
    let mut reader = BufReader::new(reader);
    if reader.fill_buf()?.first().is_none_or(u8::is_ascii) {
        return Ok(Box::new(reader));
    }
    let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    Ok(Box::new(BufReader::new(builder.utf8_passthru(true).strip_bom(true).build(reader))))
}
