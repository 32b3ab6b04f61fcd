import {
  BufferTarget,
  CanvasSource,
  getFirstEncodableVideoCodec,
  Mp4OutputFormat,
  Output,
  QUALITY_HIGH,
  WebMOutputFormat,
} from "mediabunny";

/** A video whose pictures come with their own times, so that it plays evenly however slowly they were made. */
export class VideoWriter {
  readonly #output: Output<Mp4OutputFormat | WebMOutputFormat, BufferTarget>;
  readonly #source: CanvasSource;
  readonly #canvas: OffscreenCanvas;

  private constructor(canvas: OffscreenCanvas, codec: "avc" | "vp9" | "vp8") {
    const format = codec === "avc" ? new Mp4OutputFormat({ fastStart: "in-memory" }) : new WebMOutputFormat();
    this.#canvas = canvas;
    this.#output = new Output({ format, target: new BufferTarget() });
    this.#source = new CanvasSource(canvas, { codec, bitrate: QUALITY_HIGH });
    this.#output.addVideoTrack(this.#source);
  }

  /** Starts an MP4 if the browser can encode one, since slides accept that, and otherwise a WebM. */
  static async start(size: { width: number; height: number }): Promise<VideoWriter> {
    // Encoders want even sides.
    const [width, height] = [size.width & ~1, size.height & ~1];
    const codec = await getFirstEncodableVideoCodec(["avc", "vp9", "vp8"], { width, height });
    if (!codec)
      throw new Error("This browser encodes no video here. It needs a page on HTTPS or on your own computer.");
    const writer = new VideoWriter(new OffscreenCanvas(width, height), codec as "avc" | "vp9" | "vp8");
    await writer.#output.start();
    return writer;
  }

  get ending(): string {
    return this.#output.format.fileExtension;
  }

  /** Appends a picture. Its time and its duration are in seconds. */
  add(picture: HTMLCanvasElement, time: number, duration: number): Promise<void> {
    this.#canvas.getContext("2d")?.drawImage(picture, 0, 0, this.#canvas.width, this.#canvas.height);
    return this.#source.add(time, duration);
  }

  async finish(): Promise<Blob> {
    await this.#output.finalize();
    return new Blob([this.#output.target.buffer ?? ""], { type: this.#output.format.mimeType });
  }
}
