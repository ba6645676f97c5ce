// Package outdir writes a command's files into a folder of the user's: all of them or none, never
// over an input, and removing only what Spate wrote there and nobody has changed since.
package outdir

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
)

// Folder is where a command writes. It need not exist yet.
type Folder struct {
	Path string
	// Inputs are the files that the command reads, wherever they lie.
	Inputs []Input
}

// Input is a file that must come to no harm.
type Input struct {
	// Flag is the flag that named it, without the dashes.
	Flag, Path string
}

// File is a file that has yet to be written.
type File struct {
	// Name is its path within the folder, with forward slashes.
	Name  string
	Write func(io.Writer) error
	// Copy marks a copy of an input. It is not written where it would land on its own original, and
	// it never counts as stale, because it may be the last copy of those data.
	Copy bool
}

// Add writes files into the folder, in place of any of the same names, and removes nothing.
// After an error the folder is as it was.
func (f Folder) Add(files []File) error {
	files, err := f.needed(files)
	if err != nil {
		return err
	}
	return transact(func(c *change) error {
		_, err := f.stage(c, files)
		return err
	})
}

// stage adds the files to a change, and returns the checksums of all but the copies.
func (f Folder) stage(c *change, files []File) (manifest, error) {
	written := manifest{}
	for _, file := range files {
		hash := sha256.New()
		err := c.put(f.pathOf(file.Name), func(w io.Writer) error {
			return file.Write(io.MultiWriter(w, hash))
		})
		if err != nil {
			return nil, err
		}
		if !file.Copy {
			written[file.Name] = hex.EncodeToString(hash.Sum(nil))
		}
	}
	return written, nil
}

func (f Folder) pathOf(name string) string {
	return filepath.Join(f.Path, filepath.FromSlash(name))
}

// checksum returns the SHA-256 of what write writes, in hexadecimal.
func checksum(write func(io.Writer) error) (string, error) {
	hash := sha256.New()
	err := write(hash)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// holds reports whether the file at path can be read, and has this checksum.
func holds(path, sum string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	got, err := checksum(func(w io.Writer) error {
		_, err := io.Copy(w, file)
		return err
	})
	return err == nil && got == sum
}
