// gmsh -2 disc.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Transfinite Curve {1} = 49;
Mesh.MeshSizeMax = 0.3;
Mesh.MeshSizeExtendFromBoundary = 0;
Physical Curve(7) = {1};
Physical Surface(1) = {1};
