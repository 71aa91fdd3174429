#ifdef VERTEX
uniform vec2 screen;
in vec2 corner;
in vec4 start;
in vec4 end;
in vec4 colour;
out vec4 paint;

void main() {
    vec4 from = clipFromWorld * vec4(start.xyz, 1.0);
    vec4 to = clipFromWorld * end;
    // An end behind the eye would project to the wrong side, so it is pulled in front.
    const float NEAR = 0.11;
    if (from.w < NEAR && to.w >= NEAR) from = mix(from, to, (NEAR - from.w) / (to.w - from.w));
    if (to.w < NEAR && from.w >= NEAR) to = mix(to, from, (NEAR - to.w) / (from.w - to.w));

    vec2 span = (to.xy / to.w - from.xy / from.w) * screen;
    vec2 along = length(span) > 1e-3 ? normalize(span) : vec2(1.0, 0.0);
    vec2 shift = vec2(-along.y, along.x) * corner.y * start.w;
    gl_Position = mix(from, to, corner.x);
    gl_Position.xy += shift / screen * gl_Position.w;
    paint = vec4(hazed(colour.rgb, mix(start.xyz, end.xyz, corner.x)), colour.a);
}
#else
in vec4 paint;
layout(location = 0) out vec4 result;

void main() {
    result = paint;
}
#endif
