"""Files and objects in, checked values out: layers, tables, legends and the project file."""
