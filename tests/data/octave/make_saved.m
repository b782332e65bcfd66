% Writes saved.txt, in Octave's default format, saved.mat and saved.h5.
save_header_format_string("# Created by Octave");
H = reshape((1:12) + 1i * (12:-1:1) / 4, 2, 2, 3);
note = "two\nlines";  f = @(x) x + numel(note);  steps = 1:5;  on = eye(2) > 0;
A = sparse(1, 1, 1, 9000, 9000);  L = A > 0;
D = eye(2) * 2.5;  none = [];  small = int8([1 -2; 3 4]);  z = 1 - 2i;
setup.Pmax_dBm = 30;  setup.inner.F = single(H(:, :, 1));
draws = {H, 2 * H, "text"};  runs = struct("F", {H, 3 * H});
global sigma2;  sigma2 = [0.5 2];
save saved.txt
clear f
save -v7 saved.mat
% Octave 7 cannot write complex numbers of single precision to HDF5.
setup.inner.F = H(:, :, 1);  grid = num2cell(reshape(1:12, 3, 4));  grid{2, 3} = H;
save -hdf5 saved.h5
