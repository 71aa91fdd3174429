#ifdef VERTEX
uniform vec2 size;
uniform vec2 screen;
in vec2 corner;
in vec3 start;
in vec3 end;
out vec3 place;

void main() {
    vec4 from = clipFromWorld * vec4(start, 1.0);
    vec4 to = clipFromWorld * vec4(end, 1.0);
    // An end behind the eye would project to the wrong side, so it is pulled in front.
    const float NEAR = 0.11;
    if (from.w < NEAR && to.w >= NEAR) from = mix(from, to, (NEAR - from.w) / (to.w - from.w));
    if (to.w < NEAR && from.w >= NEAR) to = mix(to, from, (NEAR - to.w) / (from.w - to.w));

    vec2 span = (to.xy / to.w - from.xy / from.w) * screen;
    vec2 along = length(span) > 1e-3 ? normalize(span) : vec2(1.0, 0.0);
    vec2 shift = vec2(-along.y, along.x) * corner.y * size.x + along * (2.0 * corner.x - 1.0) * size.y;
    gl_Position = mix(from, to, corner.x);
    gl_Position.xy += shift / screen * gl_Position.w;
    place = mix(start, end, corner.x);
}
#else
uniform vec4 colour;
in vec3 place;
layout(location = 0) out vec4 result;

void main() {
    result = vec4(hazed(colour.rgb, place), colour.a);
}
#endif
