package npy

import (
	"archive/zip"
	"compress/flate"
	"hash/crc32"
	"io"
)

// unpack reads a member of an archive from its stored bytes. Unlike
// zip.File.Open, it is not tied to the handle that the archive was listed
// through, so no file need stay open between passes over samples.
func unpack(stored io.Reader, header zip.FileHeader) io.Reader {
	if header.Method == zip.Deflate {
		stored = flate.NewReader(stored)
	}
	return &checked{in: io.LimitReader(stored, int64(header.UncompressedSize64)), want: header.CRC32}
}

type checked struct {
	in        io.Reader
	sum, want uint32
}

func (c *checked) Read(p []byte) (int, error) {
	n, err := c.in.Read(p)
	if c.sum = crc32.Update(c.sum, crc32.IEEETable, p[:n]); err == io.EOF && c.sum != c.want {
		err = zip.ErrChecksum
	}
	return n, err
}
