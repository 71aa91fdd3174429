#ifdef VERTEX
uniform vec4 shadow;
uniform vec3 slant;
in vec3 position;
in vec3 normal;
in vec4 row0;
in vec4 row1;
in vec4 row2;
in vec4 paint;
out vec3 place;
out vec3 lit;

void main() {
    mat4x3 worldFromShape = transpose(mat3x4(row0, row1, row2));
    mat3 turn = mat3(worldFromShape);
    vec3 squaredScale = vec3(dot(turn[0], turn[0]), dot(turn[1], turn[1]), dot(turn[2], turn[2]));
    vec3 facing = normalize(turn * (normal / squaredScale));

    place = worldFromShape * vec4(position, 1.0);
    lit = sunlit(paint.rgb, facing);
    if (shadow.a > 0.0) {
        place = vec3(place.xy + slant.xy * clamp(place.z, 0.0, 8.0), 0.0);
        lit = shadow.rgb;
    }
    gl_Position = clipFromWorld * vec4(place, 1.0);
}
#else
uniform float opacity;
in vec3 place;
in vec3 lit;
layout(location = 0) out vec4 result;

void main() {
    result = vec4(hazed(lit, place), opacity);
}
#endif
