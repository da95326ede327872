// Package text turns files into UTF-8 whatever saved them, and makes users'
// text safe to print. Everything in it takes time linear in the input.
package text

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"
)

// ErrBinary reports data that is not text in any encoding that we read.
var ErrBinary = errors.New("this is binary data, not text")

// Decode returns data as UTF-8, without a byte-order mark. It reads UTF-16 and
// UTF-32 with or without a mark, else UTF-8, else Windows-1252. Line ends are
// left as they are.
func Decode(data []byte) (string, error) {
	data, err := io.ReadAll(NewReader(bytes.NewReader(data)))
	if err != nil {
		return "", err
	}
	if IsBinary(data) {
		return "", ErrBinary
	}
	return String(data), nil
}

// IsBinary reports whether data, in an 8-bit encoding, holds a zero byte or
// more control characters than a stray one here and there.
func IsBinary(data []byte) bool {
	controls := 0
	for _, c := range data {
		if c == 0 {
			return true
		}
		if c < ' ' && (c < '\t' || c > '\r') {
			controls++
		}
	}
	return controls > 2+len(data)/20
}

// String reads data as UTF-8 if it is valid, and as Windows-1252 otherwise.
func String(data []byte) string {
	if utf8.Valid(data) {
		return string(data)
	}
	var b strings.Builder
	for _, c := range data {
		if c >= 0x80 && c < 0xa0 {
			b.WriteRune(windows1252[c-0x80])
		} else {
			b.WriteRune(rune(c))
		}
	}
	return b.String()
}

// windows1252 holds the bytes 0x80 to 0x9f; the others are their own code points.
var windows1252 = [32]rune{
	'€', 0x81, '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', 0x8d, 'Ž', 0x8f,
	0x90, '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', 0x9d, 'ž', 'Ÿ',
}
