// gmsh -2 disc.geo -o disc.msh
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0}; Point(4) = {-1, 0, 0}; Point(5) = {0, -1, 0};
Point(6) = {0.5, 0, 0}; Point(7) = {0, 0.5, 0}; Point(8) = {-0.5, 0, 0}; Point(9) = {0, -0.5, 0};
For i In {0:3}
  next = (i + 1) % 4;
  Circle(1 + i) = {2 + i, 1, 2 + next};
  Line(5 + i) = {6 + i, 6 + next};
  Line(9 + i) = {6 + i, 2 + i};
EndFor
For i In {0:3}
  Curve Loop(1 + i) = {9 + i, 1 + i, -(9 + (i + 1) % 4), -(5 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Curve Loop(5) = {5:8}; Plane Surface(5) = {5};
Transfinite Curve{:} = 2; Transfinite Surface{:}; Recombine Surface{:};
Physical Curve("rim") = {1:4}; Physical Surface("disc") = {1:5};
