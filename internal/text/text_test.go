package text

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func TestDecode(t *testing.T) {
	const want = "G (θ ≤ 1) # 🚁\r\n"
	inputs := []string{want, "\ufeff" + want}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, mark := range []string{"", "\ufeff"} {
			var narrow, wide []byte
			for _, unit := range utf16.Encode([]rune(mark + want)) {
				narrow = order.AppendUint16(narrow, unit)
			}
			for _, c := range mark + want {
				wide = order.AppendUint32(wide, uint32(c))
			}
			inputs = append(inputs, string(narrow), string(wide))
		}
	}
	for _, input := range inputs {
		if got, err := Decode([]byte(input)); got != want || err != nil {
			t.Errorf("%q: got %q, %v", input, got, err)
		}
	}
	if got, _ := Decode([]byte("30\xb0 \x80")); got != "30° €" {
		t.Errorf("Windows-1252 gives %q", got)
	}
	for _, input := range []string{"\xff\xfea\x00b", "\xff\xfea\x00\x00\xd8a\x00", "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00"} {
		if got, err := Decode([]byte(input)); err == nil {
			t.Errorf("%q was read as %q", input, got)
		}
	}
}

func TestPrintable(t *testing.T) {
	for s, want := range map[string]string{"θ ≤ 1": "θ ≤ 1", "a\x1b[2J\n": `a\x1b[2J\n`, "a\u202eb": `a\u202eb`, "\xff\u009b": `\xff\u009b`} {
		if got := Printable(s); got != want {
			t.Errorf("%q: got %s, want %s", s, got, want)
		}
	}
}

func TestQuoteCutsBetweenCharacters(t *testing.T) {
	if got := Quote("a" + strings.Repeat("θ", 100)); got != `"a`+strings.Repeat("θ", 29)+`…"` {
		t.Errorf("got %s", got)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\x3d\xd8\x81\xde"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, _ := Decode(data); !utf8.ValidString(s) {
			t.Errorf("%q is not UTF-8", s)
		}
	})
}
