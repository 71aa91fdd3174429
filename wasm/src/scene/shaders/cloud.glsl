#ifdef VERTEX
uniform vec4 colour;
uniform float size;
in vec3 position;
flat out vec3 paint;

void main() {
    gl_Position = clipFromWorld * vec4(position, 1.0);
    gl_PointSize = size;
    // Darker low down, so that a cloud shows its shape.
    paint = hazed(colour.rgb * (0.7 + 0.3 * smoothstep(0.0, 4.0, position.z)), position);
}
#else
flat in vec3 paint;
layout(location = 0) out vec4 result;

void main() {
    result = vec4(paint, 1.0);
}
#endif
