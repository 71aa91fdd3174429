uniform vec4 shadow;
#ifdef VERTEX
uniform vec3 slant;
in vec3 position;
out vec3 place;

void main() {
    place = position;
    if (shadow.a > 0.0) place = vec3(place.xy + slant.xy * clamp(place.z, 0.0, 8.0), 0.0);
    gl_Position = clipFromWorld * vec4(place, 1.0);
}
#else
uniform vec4 paint;
uniform float opacity;
// Its position, and then 1 if it is to be kept in view.
uniform vec4 vehicle;
in vec3 place;
layout(location = 0) out vec4 result;

// Roofs above the vehicle, and what stands near the line from the eye to it.
bool isCutAway(vec3 facing) {
    bool isLevel = abs(facing.z) > 0.5;
    if (isLevel) return place.z > vehicle.z + 0.2 || (eye.z < place.z && place.z < vehicle.z);
    vec3 back = normalize(eye - vehicle.xyz);
    // The eye and the vehicle are on opposite sides of this triangle's plane.
    bool isBetween = dot(facing, vehicle.xyz - place) < 0.0;
    return isBetween && length(cross(place - vehicle.xyz, back)) < 3.5 && dot(place - vehicle.xyz, back) > -1.0;
}

void main() {
    // It points to the eye's side, whichever way the triangle is wound.
    vec3 facing = normalize(cross(dFdx(place), dFdy(place)));
    if (shadow.a == 0.0 && (vehicle.w > 0.0 && isCutAway(facing)) != (opacity < 1.0)) discard;
    // A floor that lies on the ground is left out, so that the vehicle's shadow shows on it.
    if (shadow.a == 0.0 && facing.z > 0.9 && abs(place.z) < 0.05) discard;
    vec3 lit = shadow.a > 0.0 ? shadow.rgb : sunlit(paint.rgb, facing);
    // Any other floor is paler, so that walls stand out from it.
    if (shadow.a == 0.0 && facing.z > 0.99 && opacity == 1.0) lit = mix(lit, sky.rgb, 0.45);
    result = vec4(hazed(lit, place), opacity);
}
#endif
