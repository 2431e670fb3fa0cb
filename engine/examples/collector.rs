//! Takes framed messages from any number of connections on loopback, and prints them as JSON Lines:
//! `collector PORT MODULE-FOLDER...`

use std::env;
use std::error::Error;
use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddr};

use tokio::io::AsyncReadExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use yangtze::schema::SchemaBuilder;
use yangtze::stream::Splitter;
use yangtze::{Options, Schema, Transcoder};

type Failure = Box<dyn Error + Send + Sync>;

#[tokio::main]
async fn main() -> Result<(), Failure> {
    let port = env::args().nth(1).and_then(|port| port.parse().ok()).ok_or("usage: collector PORT MODULE-FOLDER...")?;
    let schema = env::args_os().skip(2).fold(Schema::builder(), SchemaBuilder::path).build()?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
    eprintln!("listening on {}", listener.local_addr()?);

    // One writer keeps records whole. The channel is bounded, so slow output slows the senders and fills no memory.
    let (records, mut ready) = mpsc::channel::<Vec<u8>>(64);
    let mut writer = tokio::task::spawn_blocking(move || {
        std::iter::from_fn(|| ready.blocking_recv()).try_for_each(|records| io::stdout().write_all(&records))
    });
    loop {
        let (socket, peer) = tokio::select! {
            accepted = listener.accept() => accepted?,
            written = &mut writer => return Ok(written??),
        };
        let (schema, records) = (schema.clone(), records.clone());
        tokio::spawn(async move {
            if let Err(error) = serve(socket, peer, schema, records).await {
                eprintln!("{peer}: {error}");
            }
        });
    }
}

async fn serve(
    mut socket: TcpStream,
    peer: SocketAddr,
    schema: Schema,
    records: mpsc::Sender<Vec<u8>>,
) -> Result<(), Failure> {
    let options = Options::default().lenient(true);
    let mut splitter = Splitter::new(&options);
    let mut transcoder = Transcoder::new(&schema, options)?;
    let mut piece = vec![0; 16 << 10];
    loop {
        let length = socket.read(&mut piece).await?;
        match length {
            0 => splitter.finish(),
            _ => splitter.push(&piece[..length]),
        }
        // A message takes microseconds, so it is converted on the task itself.
        while let Some(message) = splitter.next_message()? {
            let mut record = Vec::new();
            match transcoder.convert_record(&message, &mut record) {
                Ok(_) => records.send(record).await?,
                Err(error) => eprintln!("{peer}, message {}: {error}", message.number()),
            }
        }
        if length == 0 {
            return Ok(());
        }
    }
}
