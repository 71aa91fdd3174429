/** Writes the ULog of a made-up quadrotor that rolls from side to side. */

const G = 9.81;
const STEP = 0.001;
const FORMATS = [
  "vehicle_attitude_setpoint:uint64_t timestamp;float[4] q_d;float[3] thrust_body;",
  "vehicle_attitude:uint64_t timestamp;float[4] q;",
  "vehicle_local_position:uint64_t timestamp;float x;float y;float z;float vx;float vy;float vz;float v_xy_valid;",
];

function message(kind, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([
    Buffer.from([body.length & 255, body.length >> 8]),
    Buffer.from(kind),
    body,
  ]);
}

const row = (topic, time, numbers) =>
  message(
    "D",
    [topic, 0],
    BigUint64Array.of(BigInt(Math.round(time * 1e6))).buffer,
    Float32Array.from(numbers).buffer,
  );

const rolled = (angle) => [Math.cos(angle / 2), Math.sin(angle / 2), 0, 0];

/** Each step of its roll is `degrees`, and every other one has the throttle `burst`. */
export function ulog({ degrees, maxThrust, attitudeLag, drag, burst = 0.9 }) {
  const parts = [Buffer.from([...Buffer.from("ULog"), 1, 0x12, 0x35, 1, ...Array(8).fill(0)])];
  parts.push(...FORMATS.map((format) => message("F", format)));
  parts.push(...FORMATS.map((format, topic) => message("A", [0, topic, 0], format.split(":")[0])));
  let [roll, rate, thrust, east, down, eastward, downward] = [0, 0, G, 0, -5, 0, 0];
  for (let tick = 0; tick < 16_000; tick++) {
    const time = tick * STEP;
    const side = [0, 0, 0, 0, 1, -1, 0, 0, 0, -1, 1][Math.floor(time / 0.4) % 11];
    const wanted = (side * degrees * Math.PI) / 180;
    const throttle = side > 0 ? burst : G / maxThrust;
    if (tick % 10 === 0) {
      parts.push(row(0, 1 + time, [...rolled(wanted), 0, 0, -throttle]));
      parts.push(row(1, 1 + time, rolled(roll)));
      parts.push(row(2, 1 + time, [0, east, down, 0, eastward, downward, 1]));
    }
    rate += (((wanted - roll) / attitudeLag - rate) * STEP) / 0.03;
    roll += rate * STEP;
    thrust += ((throttle * maxThrust - thrust) * STEP) / 0.04;
    eastward += (thrust * Math.sin(roll) - drag * eastward) * STEP;
    downward += (G - thrust * Math.cos(roll) - drag * downward) * STEP;
    [east, down] = [east + eastward * STEP, down + downward * STEP];
  }
  return Buffer.concat(parts);
}
