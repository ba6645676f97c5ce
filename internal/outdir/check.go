package outdir

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"spate/internal/fault"
)

// Check finds out, before long work, whether the folder can take these files. Only copies need
// their Write. It leaves nothing behind, so a command that is refused makes no folder.
func (f Folder) Check(files []File) error {
	if f.Path == "" {
		return fault.Inputf("out", "--out is missing. Give it a folder for the tables and figures.")
	}
	probed := map[string]bool{}
	for _, file := range append([]File{{}}, files...) {
		dir := f.pathOf(path.Dir(file.Name))
		if probed[dir] {
			continue
		}
		probed[dir] = true
		err := probe(dir)
		if err != nil {
			return fault.Inputf("out", "--out: nothing can be written in %s (%v). Choose another folder.", dir, cause(err))
		}
	}
	_, err := f.needed(files)
	return err
}

// probe tries to write in dir, or in the nearest folder above it that exists.
func probe(dir string) error {
	for missing(dir) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	trial, err := os.MkdirTemp(dir, scratchPrefix)
	if err != nil {
		return err
	}
	return os.Remove(trial)
}

// needed refuses a file that would take the place of an input or of a folder. It returns the files
// without the copies that would land on their originals.
func (f Folder) needed(files []File) ([]File, error) {
	var needed []File
	for _, file := range files {
		target := f.pathOf(file.Name)
		info, err := os.Stat(target)
		if err == nil && !info.Mode().IsRegular() {
			return nil, fault.Inputf("out", "--out: %s is a folder or a device, and Spate writes a file of that name. Move it, or give --out another folder.", target)
		}
		input, isInput := f.inputAt(target)
		if !isInput {
			needed = append(needed, file)
			continue
		}
		if file.Copy {
			sum, err := checksum(file.Write)
			if err != nil {
				return nil, err
			}
			if holds(target, sum) {
				continue
			}
		}
		return nil, fault.Inputf("out", "--out: writing %s would replace %s, which --%s reads. Nothing was written. Give --out another folder, or move that file.", target, input.Path, input.Flag)
	}
	return needed, nil
}

// inputAt returns the input that is the file at target. It asks the file system, since names tell
// nothing of symbolic links, of hard links, or of whether letter case matters.
func (f Folder) inputAt(target string) (Input, bool) {
	there, err := os.Stat(target)
	if err != nil {
		return Input{}, false
	}
	for _, input := range f.Inputs {
		info, err := os.Stat(input.Path)
		if err == nil && os.SameFile(info, there) {
			return input, true
		}
	}
	return Input{}, false
}

func missing(name string) bool {
	_, err := os.Lstat(name)
	return errors.Is(err, fs.ErrNotExist)
}

// cause drops the path from an error, where it is that of a scratch file.
func cause(err error) error {
	pathError, ok := errors.AsType[*fs.PathError](err)
	if ok {
		return pathError.Err
	}
	return err
}
