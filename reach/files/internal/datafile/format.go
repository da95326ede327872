package datafile

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strings"
	"sync"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/matfile"
	"github.com/pacstl/pacstl/reach/files/internal/npy"
	"github.com/pacstl/pacstl/reach/files/internal/tubebin"
)

// Format is a kind of file, as users know it.
type Format string

// The formats.
const (
	Binary      Format = "tube.bin"
	JSON        Format = "JSON"
	Table       Format = "CSV"
	Folder      Format = "folder of CSV files"
	otherFolder Format = "folder of runs" // what a Folder may turn out to be
	NPY         Format = "NumPy .npy"
	NPZ         Format = "NumPy .npz"
	MAT         Format = "MATLAB .mat"
	Pickle      Format = "Python pickle"
)

// headSize is how many bytes tell a file's format.
const headSize = 4096

// ErrCompiled reports a compiled spec where data was expected.
var ErrCompiled = errors.New("this is a compiled spec, not data")

var errPacked = errors.New("the file is compressed; unpack it first, or pipe it in and give - as its name")

var errOldPickle = errors.New("this pickle has protocol 0 or 1; save it again with protocol 2 or later")

func notRead(what, advice string) error { return errors.New("this is " + what + "; " + advice) }

var signatures = []struct {
	start  string
	format Format
	err    error
}{
	{tubebin.Magic[:5], Binary, nil},
	{npy.Magic, NPY, nil},
	{npy.ZipMagic, NPZ, nil},
	{"MATLAB 5.0", MAT, nil},
	{"\x80\x02", Pickle, nil},
	{"\x80\x03", Pickle, nil},
	{"\x80\x04", Pickle, nil},
	{"\x80\x05", Pickle, nil},
	{"\x89STLC", "", ErrCompiled},
	{"MATLAB 7.3", "", notRead("a MATLAB v7.3 file, which is HDF5", "in MATLAB, load it and save it again with save('data.mat', '-v7')")},
	{"\x89HDF", "", notRead("an HDF5 file", "save its arrays as .npz, or as .mat with -v7")},
	{"PAR1\x15", "", notRead("a Parquet file", "save it as CSV")},
	{"ARROW1\x00", "", notRead("an Arrow or Feather file", "save it as CSV")},
	{"\xd0\xcf\x11\xe0", "", notRead("an Excel workbook", "save it as CSV")},
	{"ULog\x01\x12\x35", "", notRead("a PX4 ULog file", "make CSV files of it with pyulog's ulog2csv")},
	{"\xa3\x95\x80", "", notRead("an ArduPilot log", "export it as CSV")},
	{"#ROSBAG V", "", notRead("a ROS bag", "export its topics as CSV")},
	{"\x89MCAP", "", notRead("an MCAP file", "export its topics as CSV")},
	{"SQLite format 3\x00", "", notRead("an SQLite database, as a ROS 2 bag is", "export it as CSV")},
	{"MDF     ", "", notRead("an MDF file", "export it as CSV or .mat")},
	{"TDSm", "", notRead("a TDMS file", "export it as CSV")},
	{"CDF\x01", "", notRead("a NetCDF file", "save its arrays as .npz")},
	{"CDF\x02", "", notRead("a NetCDF file", "save its arrays as .npz")},
	{"(dp0\n", "", errOldPickle},
	{"(lp0\n", "", errOldPickle},
	{"}q\x00", "", errOldPickle},
	{"]q\x00", "", errOldPickle},
	{"cnumpy.", "", errOldPickle},
	{"Octave-1-", "", notRead("Octave's own binary format", "save it again with save('-v7', 'data.mat')")},
	{"# Created by Octave", "", notRead("Octave's own text format", "save it again with save('-v7', 'data.mat')")},
	{"version https://git-lfs", "", notRead("a Git LFS pointer, not the data", "fetch that with git lfs pull")},
	{"\x1f\x8b", "", errPacked},
	{"7z\xbc\xaf", "", errPacked},
	{"\xfd7zXZ", "", errPacked},
	{"\x28\xb5\x2f\xfd", "", errPacked},
}

// jsonStart tells JSON from a table whose title or first name is in brackets.
// JSON below a comment counts, so that the error is about the comment.
var jsonStart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(\s*(#|//|\x60).*\n)*\s*(\{|\[\s*[\[\]{])`) })

// formatOf tells a file's format from its first bytes.
func formatOf(head []byte) (Format, error) {
	if len(head) == 0 {
		return "", errors.New("the file is empty")
	}
	for _, s := range signatures {
		if bytes.HasPrefix(head, []byte(s.start)) {
			return s.format, s.err
		}
	}
	if len(head) > 262 && string(head[257:262]) == "ustar" && head[99] == 0 || len(head) > 10 && string(head[:3])+string(head[4:10]) == "BZh1AY&SY" {
		return "", errPacked // tar and bzip2
	}
	if matfile.IsVersion4(head) {
		return MAT, nil
	}
	decoded, err := io.ReadAll(text.NewReader(bytes.NewReader(head)))
	early := err != nil && len(decoded) < 8 // later, it is text that is damaged, or head ends inside a character
	switch {
	case early || text.IsBinary(decoded) || len(head) < len(tubebin.Magic) && strings.HasPrefix(tubebin.Magic, string(head)):
		return "", errors.New("the file is damaged, or in no format that pacstl reads (JSON, tube.bin, CSV, .npy, .npz, .mat from v4 to v7, pickle)")
	case jsonStart().Match(decoded):
		return JSON, nil
	}
	return Table, nil
}
