#ifdef VERTEX
in vec3 position;
in vec4 colour;
flat out vec4 paint;

void main() {
    gl_Position = clipFromWorld * vec4(position, 1.0);
    paint = colour;
}
#else
flat in vec4 paint;
layout(location = 0) out vec4 result;

void main() {
    result = paint;
}
#endif
