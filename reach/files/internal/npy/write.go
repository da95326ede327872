package npy

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"
)

// AppendHeader starts a .npy file of float64 in C order.
func AppendHeader(b []byte, shape ...int) []byte { return appendHeader(b, "<f8", shape) }

func appendHeader(b []byte, dtype string, shape []int) []byte {
	var lengths strings.Builder
	for _, length := range shape {
		fmt.Fprintf(&lengths, "%d, ", length)
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, lengths.String())
	const lead, align = len(Magic) + 4, 64
	header += strings.Repeat(" ", align-1-(lead+len(header))%align) + "\n"
	b = binary.LittleEndian.AppendUint16(append(b, Magic+"\x01\x00"...), uint16(len(header)))
	return append(b, header...)
}

// AppendFloats appends elements that follow AppendHeader.
func AppendFloats(b []byte, values []float64) []byte {
	for _, x := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
	}
	return b
}

// AppendStrings appends a whole .npy file that holds a list of strings.
func AppendStrings(b []byte, list []string) []byte {
	width := 1
	for _, s := range list {
		width = max(width, utf8.RuneCountInString(s))
	}
	b = appendHeader(b, fmt.Sprintf("<U%d", width), []int{len(list)})
	for _, s := range list {
		padded := make([]rune, width)
		copy(padded, []rune(s))
		for _, c := range padded {
			b = binary.LittleEndian.AppendUint32(b, uint32(c))
		}
	}
	return b
}
