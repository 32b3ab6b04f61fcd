import { type Palette, toBytes } from "./palette";

/**
 * A 2-D texture that holds one transparent texel, so that a shader may name it before it is filled.
 *
 * twgl's textures and framebuffers would add 6 kB to an embed's download.
 */
export function createTexture(gl: WebGL2RenderingContext, filter: number): WebGLTexture {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, filter);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, filter);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  return texture;
}

/** Fills a texture with a colour map, as one row. */
export function uploadColourMap(gl: WebGL2RenderingContext, texture: WebGLTexture, map: Palette["map"]): void {
  const bytes = new Uint8Array(map.flatMap((colour) => [...toBytes(colour), 255]));
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, map.length, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
}
