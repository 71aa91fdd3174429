#ifdef VERTEX
in vec2 corner;
out vec3 place;

void main() {
    place = vec3(eye.xy + corner * fogEnd, 0.0);
    gl_Position = clipFromWorld * vec4(place, 1.0);
}
#else
uniform vec4 ground;
uniform vec4 grid;
in vec3 place;
layout(location = 0) out vec4 result;

// How much of this pixel a line covers, fading where the lines crowd together.
float lines(vec2 cells) {
    vec2 pixel = fwidth(cells);
    vec2 cover = (1.0 - min(abs(fract(cells - 0.5) - 0.5) / pixel, 1.0)) * (1.0 - smoothstep(0.05, 0.3, pixel));
    return max(cover.x, cover.y);
}

void main() {
    float strength = max(0.55 * lines(place.xy), lines(place.xy / 5.0));
    result = vec4(hazed(mix(ground.rgb, grid.rgb, strength), place), 1.0);
}
#endif
