//! Rewrites a model's `ConvInteger` nodes as convolutions of floats that give the same sums.
//!
//! rten's own gives nonsense for models that ONNX Runtime has quantised: their weights use all 8 bits,
//! and its kernels can saturate on a processor without VNNI. The rewrite works on protobuf's
//! wire format, so that every field that it does not know passes through as it is.

/// The numbers of fields in `onnx.proto`: of a model, of a graph, of a node and of an attribute.
const GRAPH: u64 = 7;
const NODE: u64 = 1;
const INPUT: u64 = 1;
const OUTPUT: u64 = 2;
const OPERATOR: u64 = 4;
const ATTRIBUTE: u64 = 5;
/// A `Cast`'s attribute `to`, for float and for int32: its name, its value, and that it is an integer.
const TO_FLOAT: &[u8] = b"\x0A\x02to\x18\x01\xA0\x01\x02";
const TO_INT: &[u8] = b"\x0A\x02to\x18\x06\xA0\x01\x02";

/// `None` if the bytes are not protobuf, which the runtime will then explain.
pub(super) fn integer_convolutions(model: &[u8]) -> Option<Vec<u8>> {
    rewrite(model, GRAPH, |graph, out| {
        put(out, GRAPH, &rewrite(graph, NODE, widen)?);
        Some(())
    })
}

fn widen(node: &[u8], out: &mut Vec<u8>) -> Option<()> {
    let fields = fields(node)?;
    let all =
        |number| fields.iter().filter(move |field| field.number == number).map(|field| field.body);
    if all(OPERATOR).ne([b"ConvInteger"]) {
        put(out, NODE, node);
        return Some(());
    }
    let (inputs, output): (Vec<_>, _) = (all(INPUT).collect(), all(OUTPUT).next()?);
    // Adds a node, and gives the name of its output.
    let mut add = |operator: &str, inputs: &[&[u8]], suffix: &str, attributes: &[&[u8]]| {
        let (mut node, name) = (Vec::new(), [output, suffix.as_bytes()].concat());
        inputs.iter().for_each(|input| put(&mut node, INPUT, input));
        put(&mut node, OUTPUT, &name);
        put(&mut node, OPERATOR, operator.as_bytes());
        attributes.iter().for_each(|attribute| put(&mut node, ATTRIBUTE, attribute));
        put(out, NODE, &node);
        name
    };
    let mut centred = |at: usize| {
        let values = add("Cast", &[inputs.get(at)?], &format!("/values{at}"), &[TO_FLOAT]);
        let Some(zero) = inputs.get(at + 2).filter(|name| !name.is_empty()) else {
            return Some(values);
        };
        let zero = add("Cast", &[zero], &format!("/zero{at}"), &[TO_FLOAT]);
        Some(add("Sub", &[&values, &zero], &format!("/centred{at}"), &[]))
    };
    let (image, weights) = (centred(0)?, centred(1)?);
    let sums = add("Conv", &[&image, &weights], "/sums", &all(ATTRIBUTE).collect::<Vec<_>>());
    add("Cast", &[&sums], "", &[TO_INT]);
    Some(())
}

/// Copies a message, letting `change` write what is to stand for each of its fields `number`.
fn rewrite(
    message: &[u8],
    number: u64,
    change: impl Fn(&[u8], &mut Vec<u8>) -> Option<()>,
) -> Option<Vec<u8>> {
    let mut out = Vec::with_capacity(message.len());
    for field in fields(message)? {
        match field.number == number {
            true => change(field.body, &mut out)?,
            false => out.extend_from_slice(field.whole),
        }
    }
    Some(out)
}

struct Field<'a> {
    number: u64,
    body: &'a [u8],
    whole: &'a [u8],
}

fn fields(mut message: &[u8]) -> Option<Vec<Field<'_>>> {
    let mut fields = Vec::new();
    while !message.is_empty() {
        let start = message;
        let key = take_varint(&mut message)?;
        let length = match key & 7 {
            0 => take_varint(&mut message).map(|_| 0)?,
            1 => 8,
            2 => take_varint(&mut message)?.try_into().ok()?,
            5 => 4,
            _ => return None,
        };
        let body = message.split_off(..length)?;
        fields.push(Field { number: key >> 3, body, whole: &start[..start.len() - message.len()] });
    }
    Some(fields)
}

fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let length = bytes.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
    Some(
        bytes
            .split_off(..length)?
            .iter()
            .rfold(0, |value, byte| value << 7 | u64::from(byte & 0x7F)),
    )
}

fn put(out: &mut Vec<u8>, number: u64, body: &[u8]) {
    for mut value in [number << 3 | 2, body.len() as u64] {
        while value >= 0x80 {
            out.push(value as u8 | 0x80);
            value >>= 7;
        }
        out.push(value as u8);
    }
    out.extend_from_slice(body);
}

#[cfg(test)]
#[path = "../../../formats/tests/damage/mod.rs"]
mod damage;

#[cfg(test)]
mod tests {
    use super::*;

    fn model(operator: &str) -> Vec<u8> {
        let (mut node, mut graph, mut model) = (Vec::new(), Vec::new(), b"\x08\x07".to_vec());
        ["image", "weights", "zero"].iter().for_each(|name| put(&mut node, INPUT, name.as_bytes()));
        put(&mut node, OUTPUT, b"sums");
        put(&mut node, OPERATOR, operator.as_bytes());
        put(&mut graph, NODE, &node);
        put(&mut model, GRAPH, &graph);
        model
    }

    #[test]
    fn only_integer_convolutions_change_and_damage_gives_protobuf_or_nothing() {
        assert_eq!(integer_convolutions(&model("Relu")), Some(model("Relu")));
        let quantised = model("ConvInteger");
        assert!(integer_convolutions(&quantised).unwrap().len() > 3 * quantised.len());
        for file in damage::copies_of(&quantised).take(5000) {
            if let Some(widened) = integer_convolutions(&file) {
                assert_eq!(integer_convolutions(&widened), Some(widened));
            }
        }
    }
}
