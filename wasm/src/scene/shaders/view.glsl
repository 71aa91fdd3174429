uniform mat4 clipFromWorld;
uniform vec3 eye;
uniform float fogEnd;
uniform vec4 sky;

vec3 hazed(vec3 paint, vec3 point) {
    return mix(paint, sky.rgb, smoothstep(0.3 * fogEnd, fogEnd, distance(point, eye)));
}

vec3 sunlit(vec3 paint, vec3 facing) {
    return paint * (0.84 + 0.26 * dot(facing, normalize(vec3(-0.55, -0.3, 0.78))));
}
