//! Reads back what a pilot was given.

use super::topic::{CHANNELS, Topic};
use super::{FORMAT, Input, image, json};
use crate::Error;
use jink_core::file::{self, Mission};
use mcap::records::Record;
use serde_json::from_slice;
use std::mem::take;
use std::sync::Arc;

/// Every input of a record, with its number. One that is cut short or damaged is read as far as that.
pub fn read_inputs(bytes: &[u8]) -> Result<Vec<(u32, Input)>, Error> {
    let foreign = || Error::new("this is not one of Jink's flight records");
    let mut opening =
        mcap::read::LinearReader::new(bytes).map_err(|_| foreign())?.take(2).map_while(Result::ok);
    let format = opening.find_map(|record| match record {
        Record::Metadata(mut about) if about.name == "jink" => about.metadata.remove("format"),
        _ => None,
    });
    let format = format.ok_or_else(foreign)?;
    if format != FORMAT.to_string() {
        return Err(Error::new(format!(
            "this is a record of format {format}, and this version of Jink reads format {FORMAT}"
        )));
    }

    let (mut inputs, mut images) = (Vec::new(), Images::default());
    let messages =
        mcap::MessageStream::new_with_options(bytes, mcap::read::Options::ValidateChunkCrcs.into());
    for message in messages.map_err(|_| foreign())?.map_while(Result::ok) {
        let Some(channel) = CHANNELS.iter().find(|channel| channel.name == message.channel.topic)
        else {
            continue;
        };
        let input = decode(channel.topic, &message.data, &mut images).map_err(|cause| {
            Error::new(format!("input {}, on {}: {cause}", message.sequence, channel.name))
        })?;
        inputs.extend(input.map(|input| (message.sequence, input)));
    }
    Ok(inputs)
}

/// A frame's depth and colour, which come just before it.
type Images = (Vec<u16>, Vec<u8>);

fn decode(
    topic: Topic,
    bytes: &[u8],
    images: &mut Images,
) -> Result<Option<Input>, Box<dyn std::error::Error>> {
    Ok(Some(match topic {
        Topic::Start => {
            let start: json::Start = from_slice(bytes)?;
            let mut mission =
                file::read(&start.mission, |top| Mission::read(top, &mut Vec::new()))?;
            mission.pilot.fence = start.fence;
            Input::Start(Arc::new(mission))
        }
        Topic::Goal => Input::Goal(from_slice::<json::Goal>(bytes)?.position.into()),
        Topic::Odometry => Input::Odometry(from_slice::<json::State>(bytes)?.into()),
        Topic::Head => {
            from_slice(bytes).map(|json::Head { time, angle }| Input::HeadAngle { time, angle })?
        }
        Topic::Step => from_slice(bytes).map(|json::Step { time, setpoint }| Input::Step {
            time,
            setpoint: setpoint.and_then(json::Demand::setpoint),
        })?,
        Topic::Frame => {
            let (depth, colour) = take(images);
            Input::Frame(Arc::new(from_slice::<json::FrameInfo>(bytes)?.with_images(depth, colour)))
        }
        Topic::Depth => {
            images.0 = image::pixels(bytes)
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(u16::from_le_bytes)
                .collect();
            return Ok(None);
        }
        Topic::Colour => {
            images.1 = image::pixels(bytes).into();
            return Ok(None);
        }
        _ => return Ok(None),
    }))
}
